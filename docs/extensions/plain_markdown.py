"""The pages are plain Markdown, which reads well in the repository. What only the site needs is added here."""

import re
from pathlib import Path
from typing import Any

from api_pages import DOCUMENTED

_PAGES_OF_THE_ROOT = ("CONTRIBUTING.md", "CHANGELOG.md")


def _menu(pages: list[str], caption: str = "") -> str:
    return "\n".join(
        ["", "```{toctree}", ":hidden:", *([f":caption: {caption}"] if caption else []), *pages, "```", ""]
    )


def _menus_of_index(text: str) -> str:
    """Each of its sections becomes a part of the side bar, with the pages that the section's table links to."""
    sections = re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", text)
    return "".join(_menu(re.findall(r"(?m)^\| \[.*?\]\((.*?)\.md\)", body), title) for title, body in sections)


def _linked_name(found: re.Match[str]) -> str:
    return f"[{found[0]}](/generated/{found[1]}.rst)" if found[1] in DOCUMENTED else found[0]


def _for_the_site(app: Any, page: str, source: list[str]) -> None:
    if page.removeprefix("generated/") in DOCUMENTED:
        return
    text = source[0]
    for name in _PAGES_OF_THE_ROOT:
        text = text.replace(f"](../{name}", f"](generated/{name.lower()}")
    up = "../" * page.count("/")
    text = re.sub(r"\]\([./]*results/published/report/report\.md(#\w+)?\)", rf"]({up}report.html\1){{.external}}", text)
    # The odd parts are blocks of code.
    parts = re.split(r"(?s)(```.*?```)", text)
    parts[::2] = [re.sub(r"(?<!\[)`([\w.]+)`", _linked_name, part) for part in parts[::2]]
    source[0] = "".join(parts)
    if page == "index":
        source[0] += _menus_of_index(text)
    if page == "api":
        source[0] += _menu([f"generated/{name}" for name in DOCUMENTED])


def _copy_pages_of_the_root(app: Any) -> None:
    for name in _PAGES_OF_THE_ROOT:
        text = Path(app.srcdir, "..", name).read_text(encoding="utf-8").replace("](docs/", "](../")
        text = text.replace("](CHANGELOG.md", "](changelog.md")
        Path(app.srcdir, "generated", name.lower()).write_text(text, encoding="utf-8")


def setup(app: Any) -> None:
    app.connect("builder-inited", _copy_pages_of_the_root)
    app.connect("source-read", _for_the_site)
