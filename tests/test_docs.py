"""The examples in the README, the manual and the docstrings, and the wheel that they would be run from."""

import doctest
import re
import shlex
import subprocess
import sys
from importlib import import_module

import pytest

import cabin
from cabin.cli.arguments import parse
from experiments.planning.arguments import check_arguments
from tests.helpers.files import ROOT
from tests.helpers.harness import request_for

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in code_blocks(page, "python"):
        exec(compile(code, page.name, "exec"), {"__name__": __name__})
    for line in "".join(code_blocks(page, "sh")).splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["cabin"]:
            parse(words[1:])
        elif words[2:3] == ["experiments.run"]:
            check_arguments(words[3:])
            assert "-m" in words[3:] or request_for(*words[3:]).methods
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not heading or re.search(rf"(?im)^#+ {heading.replace('-', '.')}$", path.read_text()), heading


@pytest.mark.parametrize("module", sorted({getattr(cabin, name).__module__ for name in cabin.__all__}))
def test_docstrings_run(module):
    assert not doctest.testmod(import_module(module)).failed


def test_the_library_leaves_the_harness_alone():
    code = "import sys, cabin.cli.distances; from cabin import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"hydra", "matplotlib", "torch", "experiments", "baselines"} & set(loaded)
