"""Comparisons over datasets, against SciPy and the worked example of Demšar (2006)."""

import itertools
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cabin_experiments
from experiments.comparing.standings import friedman, holm, nemenyi


def table_of(means, n_datasets=4, n_seeds=5, measure="rmse"):
    """Each dataset has its own scale."""
    rng = np.random.default_rng(0)
    cells = itertools.product(means, range(n_datasets), range(n_seeds))
    rows = [(name, f"d{at}", 1000, seed, means[name] * 3**at * rng.lognormal(0, 0.02)) for name, at, seed in cells]
    return pd.DataFrame(rows, columns=["method", "dataset", "dim", "seed", measure])


def test_the_intervals_are_students():
    table = table_of({"mine": 1, "cabin": 2})
    summary = cabin_experiments.compare(table, "rmse")
    assert list(summary) == ["method", "dataset", "mean", "low", "high", "n"] and len(summary) == 8
    for line in summary.itertuples():
        values = table["rmse"][(table["method"] == line.method) & (table["dataset"] == line.dataset)]
        assert (line.low, line.high) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
        assert (line.mean, line.n) == (pytest.approx(values.mean()), 5)


@pytest.mark.parametrize(("measure", "record"), [("rmse", "1/0/0"), ("recall_at_10", "0/0/1")])
def test_the_best_the_ties_and_the_users_method_are_marked(tmp_path, measure, record):
    table = table_of({"mine": 1, "bcs": 1, "cabin": 2}, n_datasets=1, measure=measure)
    cabin_experiments.compare(table, measure, output_dir=tmp_path)
    lines = {line.split(" & ")[0]: line for line in (tmp_path / "compare.tex").read_text().splitlines()}
    mine = lines[r"$\triangleright$~\textbf{mine}"].partition(" & ")[2]
    assert record in lines["cabin"] and "0/1/0" in lines["bcs"]
    assert ("textbf" in lines["cabin"]) == (measure != "rmse")
    for mark in ("textbf", "underline"):
        assert (mine + lines["bcs"]).count(mark) == (measure == "rmse")
    assert {r"\toprule", rf"\label{{tab:compare-{measure}-1000}}"} <= lines.keys()


@pytest.mark.parametrize(
    ("means", "n_datasets", "words"),
    [
        ({"mine": 1, "cabin": 2}, 5, "too few datasets"),
        ({"mine": 1, "cabin": 2}, 6, r"mine is significantly better than cabin \(Wilcoxon.*p = 0.031"),
        ({"mine": 2, "cabin": 1}, 6, "cabin is significantly better than mine"),
        ({"mine": 1, "cabin": 1}, 8, "inconclusive"),
        ({"mine": 1, "cabin": 1, "bcs": 1}, 8, "inconclusive whether the methods differ"),
        ({"mine": 2, "cabin": 1, "bcs": 3}, 12, "Holm's procedure mine is significantly better than bcs, and worse"),
        ({"fh": 2, "cabin": 1, "bcs": 3}, 8, "Nemenyi's test cabin is significantly better than bcs[.]"),
    ],
)
def test_the_sentence_on_significance(means, n_datasets, words):
    assert re.search(words, cabin_experiments.compare(table_of(means, n_datasets), "rmse").attrs["significance"])


def test_friedmans_chance_is_scipys_on_many_datasets():
    losses = np.random.default_rng(1).normal([0, 0.1, 0.2, 0.4], 1, (80, 4))
    assert friedman(losses) == pytest.approx(stats.friedmanchisquare(*losses.T).pvalue, abs=0.015)


def test_demsars_example():
    """His four variants of C4.5 on 14 datasets: two beat the control, and the critical difference is 1.25."""
    assert holm(np.array([2.000, 2.893, 1.964]) - 3.143, 14).tolist() == [True, False, True]
    assert nemenyi(np.array([1.179, 1.24, 1.26]), 14).tolist() == [False, False, True]


def test_joined_tables_count_no_seed_twice_and_mix_no_settings():
    table = table_of({"mine": 1, "cabin": 2}).assign(task="rmse-1")
    assert set(cabin_experiments.compare(pd.concat([table, table]))["n"]) == {5}
    with pytest.raises(ValueError, match="different settings"):
        cabin_experiments.compare(pd.concat([table, table.assign(task="rmse-2", method="fh")]))
    with pytest.raises(ValueError, match="better=lower"):
        cabin_experiments.compare(table.assign(odd=table["rmse"]), "odd")


def test_neither_failed_seeds_nor_too_few_win_or_tie():
    table = table_of({"mine": 1, "cabin": 2}, 1).assign(status="ok")
    table.loc[[1, 2], ["status", "rmse"]] = "error", np.nan
    lines = cabin_experiments.compare(table, "rmse").attrs["markdown"].splitlines()
    mine, cabin = (next(line for line in lines if name in line) for name in ("mine", "cabin"))
    assert "(2 of 5 failed)" in mine and mine.count("**") == cabin.count("**") == 2
    text = cabin_experiments.compare(table_of({"mine": 1, "cabin": 2}, n_seeds=1), "rmse").attrs["markdown"]
    assert "<u>" not in text and "0/4/0" not in text and "under three seeds" in text


def test_the_best_bias_is_the_nearest_to_zero():
    table = table_of({"fh": -50, "bcs": 9, "cabin": -1}, 1, measure="bias")
    assert re.findall(r"(\w+) \| \*\*", cabin_experiments.compare(table, "bias").attrs["markdown"]) == ["cabin"]


def test_a_plot_has_the_means_against_an_option_and_follows_the_users_rc():
    variants = [table_of({"mine": width}, 1).assign(**{"method.width": width}) for width in (1, 2, 16)]
    table = pd.concat([*variants, table_of({"cabin": 3}, 1)])
    with matplotlib.rc_context({"font.family": "serif", "axes.grid": False, "font.size": 16}):
        (axes,) = cabin_experiments.plot(table, x="width", y="rmse").axes
    level, line = sorted(axes.lines, key=lambda line: len(line.get_xdata()))
    np.testing.assert_allclose(line.get_xydata(), [[1, 1], [2, 2], [16, 16]], rtol=0.03)
    assert level.get_ydata()[0] == pytest.approx(3, rel=0.03)
    assert (axes.yaxis.label.get_fontfamily(), axes.yaxis.label.get_fontsize()) == (["serif"], 16)
    lines = cabin_experiments.plot(table, y="rmse").axes[0].lines
    assert len({(line.get_color(), line.get_marker()) for line in lines}) == 4
