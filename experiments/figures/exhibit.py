"""A finished figure or table, and its files."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from experiments.figures.style import STYLE
from experiments.figures.tables import Table
from experiments.records.store import write_bytes


@dataclass(frozen=True)
class Exhibit:
    # The paper's number for it, such as "figure3": the stem of its files.
    name: str
    caption: str
    # By file extension.
    files: dict[str, bytes]
    table: Table | None = None

    @classmethod
    def of_table(cls, name: str, table: Table) -> "Exhibit":
        return cls(name, table.caption, table.files(), table)

    @classmethod
    def of_figure(cls, name: str, caption: str, figure: Figure) -> "Exhibit":
        files = {}
        with matplotlib.rc_context(STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            # No dates, so that the same records give the same bytes.
            for extension, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
                buffer = io.BytesIO()
                figure.savefig(buffer, format=extension, dpi=150, metadata=metadata)
                files[extension] = buffer.getvalue()
                figure.set_layout_engine("none")
        # A palette would draw bands across a heatmap.
        if not any(axes.images for axes in figure.axes):
            files["png"] = _with_palette(files["png"])
        return cls(name, caption, files)


def _with_palette(png: bytes) -> bytes:
    """A quarter of the size, which matters in a page that embeds every figure. The PDF keeps every colour."""
    buffer = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
        buffer, "PNG", optimize=True
    )
    return buffer.getvalue()


def write_exhibits(exhibits: list[Exhibit], folder: Path) -> list[Path]:
    files = {folder / f"{e.name}.{kind}": content for e in exhibits for kind, content in e.files.items()}
    for path, content in files.items():
        write_bytes(path, content)
    return list(files)
