"""The Python reference is made from the docstrings, so each must be whole, and its example must run."""

import doctest
import inspect
import re
import runpy
from dataclasses import fields

import pytest

import cabin
from cabin.columns.options import Options
from tests.helpers.files import ROOT

API_PAGES = runpy.run_path(str(ROOT / "docs/extensions/api_pages.py"))
DOCUMENTED, RESULTS, methods_of = (API_PAGES[name] for name in ("DOCUMENTED", "RESULTS", "methods_of"))


def section(thing, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(thing) or "")
    return found[1] if found else ""


def described_parameters(thing):
    return set(re.findall(r"(?m)^\**(\w+)", section(thing, "Parameters")))


def parameters_of(thing):
    if thing is cabin.read:
        return {"path", *(option.name for option in fields(Options))}
    if thing in RESULTS or (inspect.isclass(thing) and not inspect.isfunction(thing.__init__)):
        return set()
    return set(inspect.signature(thing).parameters) - {"self"}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_every_parameter_and_result_is_described(name):
    thing = DOCUMENTED[name]
    methods = [getattr(thing, method) for method in methods_of(thing)] if inspect.isclass(thing) else []
    for part in (thing, *methods):
        assert described_parameters(part) == parameters_of(part), part
        if inspect.isroutine(part):
            assert bool(section(part, "Returns")) == (inspect.signature(part).return_annotation is not None), part


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_runs_as_it_stands(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(section(DOCUMENTED[name], "Examples"), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_reference_lists_every_public_name():
    listed = set(
        re.findall(r"`([\w.]+)`", "".join(re.findall(r"(?m)^\| (.*?) \|", (ROOT / "docs/api.md").read_text())))
    )
    assert listed == set(DOCUMENTED)
