"""A table of text, written as CSV, Markdown or LaTeX. Its cells never become markup or formulas."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from cabin.support.messages import as_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
    "×": r"$\times$",
    "±": r"$\pm$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "χ": r"$\chi$",
    "ψ": r"$\psi$",
    "δ": r"$\delta$",
    "²": r"$^2$",
    "µ": r"$\mu$",
    "–": "--",
    "−": "$-$",
    "′": "$'$",
    "·": r"$\cdot$",
}
# A table that is wider than the text is shrunk, if the document has loaded graphicx.
_SHRINK_TO_FIT = [
    r"\providecommand{\resizebox}[3]{#3}",
    r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
]


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    cells = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue().encode()


def markdown_text(text: str) -> str:
    # An underscore inside a word is not emphasis, and names are easier to read without the backslash.
    return re.sub(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits, but never with an exponent."""
    if not math.isfinite(value):
        return "–"
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{max(decimals, 0)}f}"


@dataclass
class Table:
    caption: str
    header: list[str]
    rows: list[list[str]]

    def csv(self) -> bytes:
        return csv_bytes([self.header, *self.rows])

    def markdown(self) -> str:
        lines = [" | ".join(map(markdown_text, row)) for row in (self.header, *self.rows)]
        lines.insert(1, " | ".join(["---"] * len(self.header)))
        caption = f"\n{markdown_text(self.caption)}\n" if self.caption else ""
        return "".join(f"| {line} |\n" for line in lines) + caption

    def latex(self) -> str:
        header, *rows = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        columns = "l" + "r" * (len(self.header) - 1)
        body = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
        caption = rf"\caption{{{latex_text(self.caption)}}}"
        start = [r"\begin{table*}", r"\centering\small", caption, r"\smallskip", *_SHRINK_TO_FIT]
        return "\n".join([*start, *body, r"\end{tabular}}", r"\end{table*}", ""])

    def files(self) -> dict[str, bytes]:
        return {"csv": self.csv(), "md": self.markdown().encode(), "tex": self.latex().encode()}
