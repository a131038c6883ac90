"""The steps of `experiments.verdicts` and of the published run, without running them."""

import runpy
import signal
import sys

import pytest

from experiments import verdicts
from experiments.figures.naming import PAPERS_DATASETS
from experiments.planning.request import request_for
from experiments.reporting.plan import verdict_steps
from experiments.running import steps
from tests.helpers.files import ROOT


@pytest.fixture
def planned(monkeypatch, tmp_path):
    """Calls the command, and returns its exit code and the arguments of its runs."""
    found = []
    monkeypatch.setattr(steps, "run_and_report", lambda words, *_: found.extend(words) or 0)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["verdicts", f"data_dir={tmp_path}", *words])
        return verdicts.main(), found

    return command


def test_enron_gets_the_experiments_of_its_claims_with_the_seeds_asked_for(planned):
    code, runs = planned("datasets=enron", "first_seed=1000")
    requests = [request_for(*words) for words in runs]
    assert code == 0 and {request.experiment for request in requests} == {
        *("theory", "rmse", "variance", "speed", "clustering")
    }
    assert all(request.seeds[0] == 1000 and request.dataset.name == "enron" for request in requests)
    assert max(len(request.seeds) for request in requests) >= 50


def test_it_takes_the_datasets_at_hand(planned, tmp_path):
    (tmp_path / "docword.nips.txt.gz").touch()
    assert {word for words in planned()[1] for word in words if word.startswith("dataset")} == {"dataset=nips"}


@pytest.mark.parametrize(
    ("word", "message"), [("datasets=wap", "No claim"), ("datasets=enrn", "enron"), ("dataset=kos", "datasets=")]
)
def test_slips(planned, capsys, word, message):
    assert planned(word) == (2, []) and message in capsys.readouterr().err


def test_the_published_run_holds_every_step_of_the_verdicts():
    plan = set(runpy.run_path(str(ROOT / "scripts/reproduce.py"))["plan"](PAPERS_DATASETS))
    assert {(name, step) for name in PAPERS_DATASETS for step in verdict_steps(name)} <= plan
