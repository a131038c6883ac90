"""A table of text, written as CSV, Markdown or LaTeX. Its cells never become markup or formulas."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

from experiments.support.files import csv_bytes


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return rf"$\{name if letter.islower() else name.capitalize()}$"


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
    **{letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"},
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "²": r"$^2$",
    "µ": r"$\mu$",
    "–": "--",
    "−": "$-$",
    "′": "$'$",
    "·": r"$\cdot$",
}
_LATEX_MARKS = {"best": r"\textbf{%s}", "tied": r"\underline{%s}", "highlighted": r"$\triangleright$~\textbf{%s}"}
_MARKDOWN_MARKS = {"best": "**%s**", "tied": "<u>%s</u>", "highlighted": "▷ **%s**"}
# A table that is wider than the text is shrunk, if the document has loaded graphicx.
_SHRINK_TO_FIT = [
    r"\providecommand{\resizebox}[3]{#3}",
    r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
]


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


def latex_label(kind: str, name: str) -> str:
    key = re.sub(r"[^A-Za-z0-9_.-]", "-", name)
    return rf"\label{{{kind}:{key}}}"


@dataclass
class Table:
    caption: str
    header: list[str]
    rows: list[list[str]]
    # By row and column, a key of _LATEX_MARKS for each cell that stands out.
    marks: dict[tuple[int, int], str] = field(default_factory=dict)

    def _marked(self, escape: Callable[[str], str], forms: dict[str, str]) -> list[list[str]]:
        rows = [list(map(escape, row)) for row in self.rows]
        for (row, column), mark in self.marks.items():
            rows[row][column] = forms[mark] % rows[row][column]
        return [list(map(escape, self.header)), *rows]

    def csv(self) -> bytes:
        return csv_bytes([self.header, *self.rows])

    def markdown(self) -> str:
        lines = [" | ".join(row) for row in self._marked(markdown_text, _MARKDOWN_MARKS)]
        lines.insert(1, " | ".join(["---"] * len(self.header)))
        caption = f"\n{markdown_text(self.caption)}\n" if self.caption else ""
        return "".join(f"| {line} |\n" for line in lines) + caption

    def latex(self, name: str = "table") -> str:
        header, *rows = (" & ".join(row) + r" \\" for row in self._marked(latex_text, _LATEX_MARKS))
        columns = "l" + "r" * (len(self.header) - 1)
        body = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        caption = [rf"\caption{{{latex_text(self.caption)}}}", latex_label("tab", name)]
        start = [r"% It needs \usepackage{booktabs,graphicx}.", r"\begin{table*}", r"\centering\small", *caption]
        return "\n".join([*start, r"\smallskip", *_SHRINK_TO_FIT, *body, r"\end{tabular}}", r"\end{table*}", ""])

    def files(self, name: str) -> dict[str, bytes]:
        return {"csv": self.csv(), "md": self.markdown().encode(), "tex": self.latex(name).encode()}
