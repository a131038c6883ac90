"""A figure or a table, and its files."""

import io
import math
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import matplotlib
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from PIL import Image

from experiments.figures import present
from experiments.figures.tables import Table, latex_label, latex_text
from experiments.figures.theme import PAGE_WIDTH, theme
from experiments.records.runs import Run

DOTS_AN_INCH = 200


@dataclass(frozen=True)
class Exhibit(ABC):
    """It is made only when its files are asked for."""

    # The stem of its files, such as "figure3".
    name: str
    # What it shows, in a few words that start in lower case.
    subject: str = field(default="", kw_only=True)
    # It is written beside its run, but the report leaves it to the explorer.
    is_extra: bool = field(default=False, kw_only=True)

    @staticmethod
    def of_table(name: str, table: Table, subject: str = "") -> "TableExhibit":
        return TableExhibit(name, lambda: table, subject=subject)

    @staticmethod
    def of_figure(name: str, caption: str, figure: Figure, subject: str = "") -> "FigureExhibit":
        return FigureExhibit(name, caption, lambda: figure, subject=subject)

    @property
    def title(self) -> str:
        """The paper's figures and tables keep their numbers."""
        words = self.subject or self.name.replace("_", " ")
        if self.subject and (numbered := re.match(r"(figure|table)(\d+)", self.name)):
            words = f"{numbered[1]} {numbered[2]}: {words}"
        return words[:1].upper() + words[1:]

    @abstractmethod
    def files(self) -> dict[str, bytes]:
        """By file extension."""


@dataclass(frozen=True)
class TableExhibit(Exhibit):
    tabulate: Callable[[], Table]

    @cached_property
    def table(self) -> Table:
        return self.tabulate()

    def files(self) -> dict[str, bytes]:
        return self.table.files(self.name)


@dataclass(frozen=True)
class FigureExhibit(Exhibit):
    caption: str
    draw: Callable[[], Figure]
    # It follows fig: in its LaTeX label, in place of its name.
    key: str = field(default="", kw_only=True)
    # The names of those that it shows, unless it shows all.
    methods: list[str] | None = field(default=None, kw_only=True)

    def files(self) -> dict[str, bytes]:
        with matplotlib.rc_context(theme()), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = self.draw()
            return {**_rendered(figure), "tex": self._latex(figure.get_figwidth()).encode()}

    def _latex(self, width: float) -> str:
        size = rf"width={min(width / PAGE_WIDTH, 1):.2f}\textwidth,height=0.8\textheight,keepaspectratio"
        picture = rf"\includegraphics[{size}]{{{self.name}.pdf}}"
        caption = rf"\caption{{{latex_text(self.caption)}}}"
        label = latex_label("fig", self.key or self.name)
        return "\n".join([r"\begin{figure*}", r"\centering", picture, caption, label, r"\end{figure*}", ""])


def _with_palette(image: Image.Image) -> Image.Image:
    """A quarter of the size, which matters in a page that embeds every figure."""
    small = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The background has been averaged with the palest greys.
    small.putpalette([255 if level > 250 else level for level in small.getpalette() or ()])
    return small


def _rendered(figure: Figure) -> dict[str, bytes]:
    # Laid out once, for both formats.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    pixels = io.BytesIO()
    pdf = io.BytesIO()
    png = io.BytesIO()
    figure.savefig(pixels, format="rgba", dpi=DOTS_AN_INCH)
    # No date, so that the same records give the same bytes.
    figure.savefig(pdf, format="pdf", dpi=DOTS_AN_INCH, metadata={"CreationDate": None})
    width = int(figure.get_figwidth() * DOTS_AN_INCH)
    image = Image.frombytes("RGBA", (width, pixels.tell() // 4 // width), pixels.getvalue()).convert("RGB")
    # A palette would draw bands across a heatmap.
    if not figure.findobj(QuadMesh):
        image = _with_palette(image)
    image.save(png, "PNG", dpi=(DOTS_AN_INCH, DOTS_AN_INCH))
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def exhibits_of(run: Run) -> list[Exhibit]:
    """The main figure is first, and the paper's are in its order."""

    def sort_key(exhibit: Exhibit) -> float:
        if found := re.match(r"figure(\d+)", exhibit.name):
            return int(found[1])
        return 0 if exhibit.name.startswith("frontier") else math.inf

    found = [*present(run.experiment, "exhibits", run.frame), *present(run.experiment, "timed_exhibits", run)]
    return sorted(found, key=sort_key)
