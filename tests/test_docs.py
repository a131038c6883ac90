"""The pages of the manual: their snippets run, their links lead somewhere, and their lists are whole."""

import argparse
import doctest
import re
import runpy
import shlex
import subprocess
import sys

import pytest

from baselines.contract import check_method
from cabin.cli.arguments import command_parser, parse
from experiments.planning.arguments import check_arguments, take_config_folders
from experiments.planning.help import help_text, sections
from experiments.planning.quoting import quoted_for_hydra
from tests.helpers.files import ROOT
from tests.helpers.harness import request_for
from tests.helpers.manual import PAGES, code_blocks, work_as_a_reader


def anchors_of(page):
    text = re.sub(r"(?s)```.*?```", "", page.read_text())
    headings = {
        re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", text)
    }
    return headings | set(re.findall(r'<a id="(\w+)"', text))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run(page, tmp_path, monkeypatch):
    work_as_a_reader(tmp_path, monkeypatch)
    for code in code_blocks(page, "python"):
        exec(compile(code, page.name, "exec"), {"__name__": __name__})
    # The tutorial's need the files that its commands make, and run with those.
    for session in code_blocks(page, "pycon") if page.name != "tutorial.md" else []:
        example = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
        assert not doctest.DocTestRunner().run(example).failed
    for line in "".join(code_blocks(page, "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["cabin"]:
            parse(words[1:])
        elif words[2:3] == ["experiments.run"]:
            check_arguments(words[3:])
            assert "-m" in words[3:] or request_for(*quoted_for_hydra(words[3:])).methods


def test_the_example_of_a_method_keeps_the_contract():
    names = {"__name__": __name__}
    exec(code_blocks(ROOT / "docs/your-paper.md", "python")[0], names)
    check_method(names["Mine"], width=2)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not heading or heading in anchors_of(path), heading


def test_the_page_of_commands_has_every_flag_and_no_other():
    (commands,) = (action for action in command_parser()._actions if isinstance(action, argparse._SubParsersAction))
    parsers = [command_parser(), *commands.choices.values()]
    flags = {flag for parser in parsers for action in parser._actions for flag in action.option_strings}
    text = (ROOT / "docs/commands.md").read_text().partition("## cabin-experiments")[0]
    assert set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text)) == flags - {"-h"}


def test_the_page_of_settings_is_current():
    written = runpy.run_path(str(ROOT / "scripts/settings_page.py"))["page"]()
    assert (ROOT / "docs/settings.md").read_text() == written, "Run python scripts/settings_page.py."


def test_the_help_says_what_each_setting_does_and_its_default(tmp_path):
    entries = {(section.title, entry.key): entry for section in sections() for entry in section.entries}
    assert [key for key, entry in entries.items() if not entry.meaning] == []
    assert all(section.about for section in sections())
    request = request_for("+exp=clustering")
    assert entries["+exp=clustering", "limits.seconds"].default == f"{request.limits.seconds:g}"
    assert entries["+exp=clustering", "planned_seeds"].default == str(len(request.seeds))
    (tmp_path / "method").mkdir()
    (tmp_path / "method/mine.yaml").touch()
    text = help_text(take_config_folders(["--help", "--config-dir", str(tmp_path)])[0])
    assert "your own methods: mine" in text and "${" not in text


def test_the_glossary_has_each_term_once_and_in_order():
    terms = [term.lower() for term in re.findall(r"(?m)^\| (.+?) \|", (ROOT / "docs/glossary.md").read_text())[2:]]
    assert terms == sorted(set(terms))


def test_the_library_leaves_the_harness_alone():
    code = "import sys, cabin.cli.distances; from cabin import *; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"hydra", "matplotlib", "torch", "experiments", "baselines"} & set(loaded)
