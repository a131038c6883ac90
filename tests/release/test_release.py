"""A program written against a release gets the same answers today. 0.1.0 is commit 6571baa, and 0.2.0 is 9537e88."""

import gzip
import json
import re
from importlib import import_module

import numpy as np
import pytest

from experiments.records.provenance import machine_of, provenance
from tests.helpers.files import FIXTURES
from tests.helpers.harness import run_here
from tests.release import questions

ANSWERS = {
    version: json.loads(gzip.decompress((FIXTURES / f"release_{version}/answers.json.gz").read_bytes()))
    for version in ("0.1.0", "0.2.0")
}
pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning", "ignore:Under 75%")


@pytest.fixture(params=ANSWERS)
def released(request, tmp_path, monkeypatch):
    """A release's answers. The test runs among the data that they are about."""
    monkeypatch.chdir(questions.copy_of_the_data(FIXTURES / f"release_{request.param}", tmp_path / "data"))
    return ANSWERS[request.param]


def assert_same(found, expected, place, tolerance=1e-4):
    """Floats may differ in their last digits, since only some machines fuse a multiplication with an addition."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_same(found[key], value, f"{place} / {key}", tolerance)
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for item, expected_item in zip(found, expected, strict=True):
            assert_same(item, expected_item, place, tolerance)
    elif found != expected:
        assert isinstance(expected, float), f"{place}: {found!r}, not {expected!r}"
        assert found == pytest.approx(expected, abs=tolerance), place


def test_every_function_takes_what_it_took(released):
    today = questions.signatures()
    for name, parameters in released["signatures"].items():
        positional = [parameter for parameter in parameters if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[name][: len(positional)] == positional, name
        assert all(parameter in today[name] for parameter in parameters), name
        added = [parameter for parameter in today[name] if parameter not in parameters]
        assert not any("inspect._empty" in default for _, _, default in added), name


@pytest.mark.parametrize(
    ("kind", "ask"),
    [("flags", questions.flags), ("configuration", questions.configuration_keys)],
    ids=["flags", "keys"],
)
def test_no_flag_or_key_is_gone(released, kind, ask):
    today = ask()
    for place, names in released[kind].items():
        assert set(names) <= set(today[place]), place


def test_every_target_is_where_it_was(released):
    targets = [key.partition("=")[2] for keys in released["configuration"].values() for key in keys if "=" in key]
    assert len(targets) >= 23
    for target in targets:
        module, _, name = target.rpartition(".")
        assert isinstance(getattr(import_module(module), name), type)


def test_the_library_answers_as_it_did(released):
    found, expected = questions.library_answers(), dict(released["library"])
    for question in [question for question in expected if re.fullmatch("Parity.*standard errors", question)]:
        # Those at the edge of the range were too small, and have been corrected.
        before, now = (np.array(answers[question]["values"]) for answers in (expected, found))
        assert (now >= before - 1e-4).all() and np.isclose(now, before).any()
        del expected[question]
    assert_same(found, expected, "library")


def in_parts(sketch_file):
    """Its description may gain keys. Its version stays, unless the newest rules of reading need the third."""
    raw = bytes.fromhex(sketch_file)
    end = int.from_bytes(raw[24:32], "little")
    description = json.loads(raw[end:])
    # Alleles are now told column by column, so the flag is set for more tables. The sketches are the same.
    (description.get("reading") or {}).pop("alleles", None)
    # A new file is read by the newest rules, and says so.
    (description.get("reading") or {}).pop("rules", None)
    return [raw[:8], min(raw[8], 2), raw[64:end], description]


def assert_same_output(*both):
    found, expected = (
        {line: in_parts(answer) if line.startswith("sketch") else answer for line, answer in answers.items()}
        for answers in both
    )
    # They print two decimals.
    assert_same(found, expected, "command", tolerance=0.0101)


def test_the_commands_answer_as_they_did(released):
    assert_same_output(questions.command_answers(), released["commands"])


@pytest.mark.parametrize("released", ["0.2.0"], indirect=True)
def test_what_the_second_release_added_answers_as_it_did(released):
    assert_same(questions.second_library_answers(), released["second library"], "library")
    assert_same_output(questions.second_command_answers(), released["second commands"])


@pytest.mark.parametrize("experiment", questions.RUNS)
def test_the_experiments_measure_what_they_did(experiment, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_here("results", *questions.harness_words(experiment), exp=experiment)
    found = questions.lasting_columns(experiment)
    # The stored answers name the machine that gave them.
    here = {"machine": [machine_of(provenance())] * len(found["method"])}
    for answers in ANSWERS.values():
        assert_same(found, answers["harness"][experiment] | here, experiment)
