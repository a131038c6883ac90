"""What a user gets with no flags, and is told."""

import re
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import cabin
from cabin.cli import jobs
from cabin.cli.arguments import parse
from cabin.cli.running import FirstCompilation
from cabin.readers import reader
from cabin.search import on_disk
from tests.helpers import truth
from tests.helpers.commands import table
from tests.helpers.files import outside_file

TYPES = truth.sequence_types(700)
DISTANCES = truth.without_diagonal(truth.hamming(TYPES))


@pytest.fixture(autouse=True)
def types_file(run):
    pd.DataFrame(TYPES, columns=list("abcdefg")).to_csv("types.csv", index=False)


def neighbours(printed, n_rows):
    found = table(printed)
    return [found[column].to_numpy().reshape(n_rows, -1) for column in ("distance", "neighbour")]


def test_with_no_flag_the_answers_are_exact(run):
    truth.assert_sorted_matrix(neighbours(run("nearest types.csv"), 700), DISTANCES, 10)
    np.testing.assert_array_equal(table(run("distances types.csv"), index_col=0), truth.hamming(TYPES))
    run("distances types.csv -o d.npy")
    assert np.load("d.npy").dtype == np.int32
    np.testing.assert_array_equal(np.load("d.npy"), truth.hamming(TYPES))


def test_mushrooms_equal_brute_force(run):
    path = outside_file("../formats/mushrooms.csv")
    codes = pd.read_csv(path).apply(lambda column: column.factorize()[0]).to_numpy(np.int8)
    exact = truth.hamming(codes[::20], codes).astype(float)
    exact[range(len(exact)), range(0, len(codes), 20)] = np.inf
    truth.assert_sorted_matrix([part[::20] for part in neighbours(run(f"nearest {path}"), len(codes))], exact, 10)


def test_svmlight_queries_may_be_of_another_width(run, tmp_path):
    (tmp_path / "rows.svm").write_text("0 1:1 2:1\n0 1:2\n")
    (tmp_path / "query.svm").write_text("0 1:2 9:1\n")
    assert table(run("nearest rows.svm --query query.svm"))["distance"].tolist() == [1, 3]


def test_no_sketch_is_advised_for_a_narrow_table_and_auto_is_all_but_exact(run):
    # Seven columns, each with a field for its distinct values.
    row_bits = sum((len(set(column)) - 1).bit_length() for column in TYPES.T)
    advice, printed = run("info types.csv").out, run("nearest types.csv --sketcher auto")
    for said in (advice, printed.err):
        assert f"No sketch is the right choice here: the rows themselves fit in {row_bits} bits" in said
    assert "cabin sketch" not in advice and "Warning" not in printed.err
    distances, rows = neighbours(printed, 700)
    true = np.take_along_axis(DISTANCES, rows, 1)
    assert (true[:, 0] == DISTANCES.min(axis=1)).mean() > 0.98 and np.abs(distances - true).mean() < 0.05


@pytest.mark.parametrize("line", ["sketch -o s", "distances", "nearest", "cluster"])
def test_a_sketch_that_errs_more_than_neighbours_differ_draws_a_warning(run, line):
    (warning,) = [said for said in run(f"{line} types.csv --sketcher cabin").err.splitlines() if "RMSE" in said]
    assert warning.startswith("Warning") and "--sketcher auto" in warning


def test_the_stated_error_is_the_true_one(run):
    pd.DataFrame(TYPES[:400], columns=list("abcdefg")).to_csv("few.csv", index=False)
    said = run("sketch few.csv -o s --sketcher parity --bits 200").err
    exact, estimates = DISTANCES[:400, :400], truth.without_diagonal(cabin.load_sketches("s").distances())
    pairs = (np.tile(np.arange(400), 2), np.concatenate([exact.argmin(axis=1), estimates.argmin(axis=1)]))
    assert f"is {truth.rmse(estimates[pairs] - exact[pairs]):.2f} (RMSE)" in said
    assert f"typically {exact.min(axis=1).mean():.2f} from" in said and "Warning" not in said
    assert "RMSE" in run("sketch types.csv -o more --like s").err


@pytest.mark.parametrize("command", ["distances", "nearest", "cluster -k 3"])
def test_naming_a_default_changes_nothing(run, command):
    expected = run(f"{command} types.csv").out
    defaults = ["--seed 0", "--reference mode", "--exact", "--exact --bits 64"]
    for flag in defaults + (["--restarts 6", "--method auto"] if "cluster" in command else []):
        assert run(f"{command} types.csv {flag}").out == expected, flag


def test_the_default_sketcher_is_the_one_that_is_recommended(run):
    run("sketch types.csv -o s")
    advice = cabin.recommend("types.csv")
    for sketches in (cabin.load_sketches("s"), cabin.sketch("types.csv")):
        assert (sketches.recipe.algorithm, sketches.n_bits) == (advice.sketcher, advice.n_bits)
    assert advice.sketcher != "cabin"


@pytest.mark.parametrize("command", ["distances", "nearest", "cluster", "index"])
def test_sketching_flags_come_last_in_the_help(capsys, command):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    everyday, sketching = capsys.readouterr().out.split("\noptions:")[1].split("\nsketching:")
    assert "--sketcher" not in everyday and "--bits" not in everyday and "--header" in everyday
    assert "--sketcher" in sketching


def test_data_that_does_not_fit_is_never_estimated(run, monkeypatch):
    pd.DataFrame(TYPES[:3], columns=list("abcdefg")).to_csv("few.csv", index=False)
    lines = [f"distances types.csv {flags}" for flags in ("", "--max-distance 1", "--relative", "--query few.csv")]
    expected = [run(line).out for line in lines]
    monkeypatch.setattr(reader, "BATCH_ROWS", 300)
    monkeypatch.setattr(reader, "available_bytes", lambda: 10_000)
    monkeypatch.setattr(on_disk, "available_bytes", lambda: 1)
    for line, whole in zip(lines, expected, strict=True):
        printed = run(line)
        assert printed.out == whole and "does not fit in memory" in printed.err
    for line in ("distances types.csv --proportion", "cluster types.csv", "nearest types.csv --query types.csv"):
        printed = run(line, code=2)
        assert "memory that is free" in printed.err and not printed.out


@pytest.mark.parametrize(
    ("line", "flag"),
    [("nearest", "--recall"), ("distances", "--max-distance"), ("distances --max-distance 2", "--sketcher")],
)
def test_long_work_is_announced_and_still_exact(run, monkeypatch, line, flag):
    quiet = run(f"{line} types.csv")
    monkeypatch.setattr(jobs, "_FEW_PAIRS", 0)
    monkeypatch.setattr(jobs, "_LONG_SECONDS", 0)
    printed = run(f"{line} types.csv")
    assert printed.out == quiet.out and "will take" not in quiet.err
    assert re.search(rf"will take about \d+ seconds.*{flag}", printed.err)


def test_no_command_imports_scikit_learn(run):
    lines = ["info", "sketch -o s --sketcher auto", "nearest", "distances", "cluster --label-column a"]
    code = f"""
import sys
from cabin.cli import main
assert not any(main([*line.split(), "types.csv"]) for line in {lines})
sys.exit("sklearn" in sys.modules or "pandas" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_compiling_is_announced_once(capsys):
    with numba.core.event.install_listener("numba:compile", FirstCompilation()):
        assert capsys.readouterr().err == ""
        assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert capsys.readouterr().err.count("Compiling") == 1


def test_a_few_queries_are_warned_of_as_their_sketch_file_was(run):
    run("sketch types.csv --sketcher cabin -o s")
    pd.DataFrame(TYPES[:10], columns=list("abcdefg")).to_csv("few.csv", index=False)
    assert re.search("Warning.*in the sketch file", run("nearest s --query few.csv").err)


def test_many_empty_rows_draw_the_advice_too(run):
    rng = np.random.default_rng(0)
    X = rng.integers(1, 4, (400, 300)) * (rng.random((400, 300)) < 0.05)
    X[::4] = 0
    np.save("mails.npy", X)
    run("index mails.npy -o saved")
    assert all(run(f"nearest {name}").err.count("--relative") == 1 for name in ("mails.npy", "saved"))
    with pytest.warns(UserWarning, match="relative=True"):
        cabin.Index(X).nearest(X[1:2])


def test_short_rows_draw_a_warning_and_relative_cures_them(run, text, tmp_path):
    X = text[:600]
    sp.save_npz(tmp_path / "text.npz", X)
    assert "--relative" in run("nearest text.npz").err and "--relative" not in run("nearest types.csv").err
    printed, exact = run("nearest text.npz --relative"), truth.relative(X.toarray())
    distances, rows = neighbours(printed, 600)
    assert "Warning" not in printed.err
    np.testing.assert_array_equal(rows, np.argsort(truth.without_diagonal(exact), kind="stable")[:, :10])
    np.testing.assert_allclose(distances, np.take_along_axis(exact, rows, 1), atol=5.1e-5)
    run("distances text.npz --relative --exact -o d.npy --plot d.png")
    np.testing.assert_array_equal(np.load("d.npy"), exact)
