"""A list of blocks, written as one self-contained HTML page or as Markdown."""

import base64
import html
import re
from dataclasses import dataclass

from experiments.figures.exhibit import Exhibit
from experiments.figures.tables import Table, markdown_text

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white; max-width: 76rem; margin: 2rem auto;
  padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
nav a { margin-right: 1.2rem; color: #0058a3 }
img { max-width: 100% }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #e2e2e2; text-align: left; vertical-align: top }
th { border-bottom-color: #555 }
.caption { color: #555; font-size: 13.5px }
.yes { background: #dcefff } .no { background: #ffe3cc } .untested { color: #666 }
"""
_VERDICT_CLASSES = {"holds": "yes", "does not hold": "no", "not tested": "untested"}


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


Block = Heading | Table | Exhibit | str


def _title(exhibit: Exhibit) -> str:
    return re.sub(r"(?<=^figure)(?=\d)|(?<=^table)(?=\d)|_", " ", exhibit.name).capitalize()


def _html_block(place: int, block: Block) -> str:
    if isinstance(block, Heading):
        return f'<h{block.level} id="part{place}">{html.escape(block.text)}</h{block.level}>'
    if isinstance(block, Table):
        text = block.html()
        for verdict, style in _VERDICT_CLASSES.items():
            text = re.sub(rf"<td>(?={verdict}[< ])", f'<td class="{style}">', text)
        return text
    if isinstance(block, str):
        return f"<p>{html.escape(block)}</p>"
    heading, caption = f"<h3>{html.escape(_title(block))}</h3>", html.escape(block.caption)
    if block.table:
        return heading + block.table.html()
    # Figures are drawn at 150 dots an inch, and a CSS inch has 96.
    width = int.from_bytes(block.files["png"][16:20]) * 2 // 3
    source = f"data:image/png;base64,{base64.b64encode(block.files['png']).decode()}"
    return f'{heading}<img alt="{caption}" width="{width}" src="{source}"><p class="caption">{caption}</p>'


def as_html(title: str, blocks: list[Block]) -> str:
    links = "".join(
        f'<a href="#part{place}">{html.escape(block.text)}</a> '
        for place, block in enumerate(blocks)
        if isinstance(block, Heading) and block.level == 2
    )
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{_STYLE}</style>"
    )
    body = "\n".join(_html_block(*numbered) for numbered in enumerate(blocks))
    top = f"<h1>{html.escape(title)}</h1><nav>{links}</nav>"
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{top}\n{body}\n</body></html>\n'


def _markdown_block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * block.level} {markdown_text(block.text)}\n"
    if isinstance(block, Table):
        return block.markdown()
    if isinstance(block, str):
        return f"{markdown_text(block)}\n"
    heading, caption = f"### {markdown_text(_title(block))}\n\n", markdown_text(block.caption)
    return heading + (block.table.markdown() if block.table else f"![{caption}]({block.name}.png)\n\n{caption}\n")


def as_markdown(title: str, blocks: list[Block]) -> str:
    return "\n".join(map(_markdown_block, [Heading(title, 1), *blocks]))
