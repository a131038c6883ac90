"""The manual's toy sketcher and toy format, each added in one file and one line."""

import re
import sys

import numpy as np
import pytest

import cabin
from baselines.contract import check_method
from cabin import readers, sketches
from cabin.cli import main
from cabin.readers.formats import FORMATS, Format
from cabin.sketches.algorithms import SKETCHERS
from experiments.planning.methods import method_class
from experiments.planning.request import method_config
from tests.helpers.commands import EXACT, FRAME, NAMES
from tests.helpers.files import ROOT

RECIPE, READER = re.findall(r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text(), re.DOTALL)


@pytest.fixture
def add_file(tmp_path, monkeypatch):
    def add(package, code):
        (tmp_path / "toy.py").write_text(code)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path)])

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    yield add
    for package in (readers, sketches):
        sys.modules.pop(f"{package.__name__}.toy", None)


def test_a_sketcher(add_file, monkeypatch):
    add_file(sketches, RECIPE)
    monkeypatch.setitem(SKETCHERS, "toy", ("toy", "ToyRecipe"))
    FRAME.to_csv("data.csv")
    assert main(["sketch", "data.csv", "-o", "toy.cabin", "--sketcher", "toy", "--bits", "20000"]) == 0
    stored = cabin.load_sketches("toy.cabin")
    assert stored.recipe.algorithm == "toy" and np.corrcoef(stored.distances().ravel(), EXACT.ravel())[0, 1] > 0.99
    assert "toy" in cabin.recommend(FRAME, n_bits=256).trial["sketcher"].tolist()
    settings = method_config("toy")
    check_method(method_class(settings), **settings.options)


def test_a_format(add_file, monkeypatch, tmp_path, capsys):
    add_file(readers, READER)
    monkeypatch.setitem(FORMATS, "toy", Format("toy", "Toy", ".toy"))
    for name in ("data.toy", "data.txt"):
        (tmp_path / name).write_text(FRAME.to_csv().replace(",", "::"))
    data = cabin.read("data.toy")
    assert data.row_names == NAMES and (cabin.hamming(data) == EXACT).all()
    assert main(["nearest", "data.txt", "--format", "toy"]) == 0 and "toy table" in capsys.readouterr().err
