"""The pages of the manual, and the blocks of code in them."""

import re
import shutil

from tests.helpers.files import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def work_as_a_reader(folder, monkeypatch):
    """In an empty folder, but for the example data, which lies where it does in the repository."""
    shutil.copytree(ROOT / "cabin/examples", folder / "cabin/examples")
    monkeypatch.chdir(folder)
