"""The manual's transcripts: each command is run, and must print the lines that are shown."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from cabin.cli import main
from tests.helpers.files import ROOT, outside_file
from tests.helpers.harness import environment
from tests.helpers.manual import PAGES, code_blocks, work_as_a_reader

README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
FILES = {
    "docword.kos.txt.gz": "docword.kos.txt.gz",
    "cells.h5": "../formats/tenx_v3.h5",
    "alleles.tsv.gz": "../genomes/listeria_alleles.tsv.gz",
}


def transcripts(page, of_harness):
    return [block for block in code_blocks(page, "console") if block.startswith("$ python -m") == of_harness]


def printed_by(command, capfd):
    program, *words = shlex.split(command)
    if program == "cabin":
        assert main(words) == 0
    else:
        subprocess.run([sys.executable if program == "python" else program, *words], env=environment(), check=True)
    return "".join(capfd.readouterr())


def replay(blocks, capfd):
    for step in re.split(r"(?m)^\$ ", "".join(blocks))[1:]:
        command, *shown = step.splitlines()
        printed = printed_by(command, capfd)
        for line in shown:
            assert re.search(f"(?m)^{'.*'.join(map(re.escape, line.split('…')))} *$", printed), (line, printed)


@pytest.mark.parametrize("page", [page for page in PAGES if transcripts(page, False)], ids=lambda page: page.name)
def test_the_cabin_command_prints_what_is_shown(page, tmp_path, monkeypatch, capfd):
    blocks = transcripts(page, of_harness=False)
    sources = {name: outside_file(source).absolute() for name, source in FILES.items() if name in "".join(blocks)}
    work_as_a_reader(tmp_path, monkeypatch)
    for name, source in sources.items():
        Path(name).symlink_to(source)
    replay(blocks, capfd)
    for session in code_blocks(page, "pycon"):
        assert not doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0))[0]


@pytest.fixture(scope="module")
def after_make_run(tmp_path_factory):
    """The folder, and what was printed. This Python stands in for the one that make would install."""
    folder = tmp_path_factory.mktemp("first_run")
    script = "import make, pathlib, sys; make.PYTHON = pathlib.Path(sys.executable); make._install = len; make.main()"
    command = [sys.executable, "-c", f"import sys; sys.path.append({str(ROOT / 'scripts')!r}); {script}", "run"]
    return folder, subprocess.run(
        command, cwd=folder, env=environment(), capture_output=True, text=True, check=True
    ).stdout


def test_make_run_says_what_its_few_methods_are_and_where_the_figure_is(after_make_run):
    folder, printed = after_make_run
    methods = printed.partition("The methods:\n")[2].partition("\n\n")[0].splitlines()
    assert len(methods) == 4 and methods[0].startswith("  Cabin. The paper's sketch.")
    figure = Path(printed.splitlines()[-1].removeprefix("Figure: "))
    assert figure == folder / "results/rmse/synthetic/figure3.png" and figure.exists()


@pytest.mark.parametrize("page", [page for page in PAGES if transcripts(page, True)], ids=lambda page: page.name)
def test_the_harness_prints_what_is_shown(page, after_make_run, kos_path, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("CABIN_DATA", str(kos_path.parent.absolute()))
    monkeypatch.chdir(after_make_run[0] if page == TUTORIAL else tmp_path)
    replay(transcripts(page, of_harness=True), capfd)


def test_the_first_two_pages_have_no_other_command():
    """`make test` is what runs this, in the environment that the third would activate."""
    lines = "".join(code_blocks(README, "sh") + code_blocks(TUTORIAL, "sh")).splitlines()
    assert {line.partition("#")[0].strip() for line in lines} == {"make run", "make test", ". .venv/bin/activate"}
