"""The report as Markdown, and as one HTML file that needs no network."""

import base64
import gzip
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from experiments.figures.exhibit import DOTS_AN_INCH
from experiments.figures.tables import Table, markdown_text
from experiments.reporting.document import TITLE, Commands, Judged, Report

_FOLDER = Path(__file__).parent
# A figure is shown at about one and a half times its printed size.
_PIXELS_AN_INCH = 140


def _picture(png: bytes) -> dict[str, object]:
    width, height = (int.from_bytes(png[at : at + 4]) * _PIXELS_AN_INCH // DOTS_AN_INCH for at in (16, 20))
    return {"src": f"data:image/png;base64,{base64.b64encode(png).decode()}", "width": width, "height": height}


def _packed(script: str) -> str:
    """Two fifths of its size. The page unpacks it."""
    return base64.b64encode(gzip.compress(script.encode(), compresslevel=6, mtime=0)).decode()


def _environment(escapes_html: bool) -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(_FOLDER)
    environment = jinja2.Environment(
        loader=loader, autoescape=escapes_html, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["picture"] = _picture
    environment.filters["text"] = markdown_text
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["judged"] = lambda block: isinstance(block, Judged)
    environment.tests["commands"] = lambda block: isinstance(block, Commands)
    return environment


def as_markdown(report: Report) -> str:
    return _environment(escapes_html=False).get_template("page.md.jinja").render(title=TITLE, report=report)


def as_html(report: Report, files: dict[str, bytes]) -> str:
    """``files`` are those of its exhibits."""
    parts = {"style": "page.css", "page_script": "page.js", "script": "explorer.js"}
    texts = {part: (_FOLDER / name).read_text(encoding="utf-8") for part, name in parts.items()}
    drawn = {Path(name).stem for name in files}
    template = _environment(escapes_html=True).get_template("page.html")
    return template.render(
        title=TITLE, report=report, drawn=drawn, files=files, plotly=_packed(get_plotlyjs()), **texts
    )
