"""The theory experiment, against the binomial and against the library's own sketches."""

import numpy as np
import pytest
from scipy import stats

import cabin
from experiments.reporting.claims.theory import theory_claims
from experiments.reporting.reading import read_all
from experiments.suite.theory.measure import CHANCES, binomial_tails, cham_of_pairs
from tests.helpers.harness import run_here


def test_the_printed_bound_fails_in_just_the_small_cases_that_we_name():
    failures = set()
    for tosses in range(1, 400):
        deviations = tosses / 2 - np.arange((tosses + 1) // 2)
        tails = 2 * stats.binom.cdf(tosses / 2 - deviations, tosses, 0.5)
        bounds = np.exp(-2 * deviations**2 / tosses)
        failures |= {(tosses, deviation) for deviation in deviations[tails > bounds]}
        assert (tails <= 2 * bounds).all()
    assert failures == {(2, 1), (3, 1.5), (4, 1), *((odd, 0.5) for odd in range(1, 400, 2))}
    assert binomial_tails(np.array([1, 2]), 0.7).tolist() == [1, 0.5]


def test_its_estimates_are_chams(corpus):
    binary = cabin.BinEm(3).fit_transform(corpus.matrix[:40])
    expected = cabin.cham(cabin.Cabin(200, 3).fit_sketch(corpus.matrix[:40])).diagonal(1)[::2]
    np.testing.assert_allclose(cham_of_pairs(binary, 200, 3), expected, rtol=1e-4)


def test_the_lemmas_hold_for_independent_coins_and_fail_for_shared_ones(tmp_path):
    rows = run_here(tmp_path, "exp.trials=3000", "dims=[1000]", exp="theory")[1].set_index("method")
    own = rows.loc["cabin"]
    for name in (f"{lemma}_%s_{chance}" for lemma in ("lemma1", "lemma2") for chance in CHANCES):
        assert own[name % "tail"] == pytest.approx(
            own[name % "binomial"], abs=4 * (own[name % "binomial"] / 3000) ** 0.5
        )
    assert own["prescribed_bits"] == cabin.theorem_size(60).n_bits > own["sufficient_bits"]
    found = {claim.name: claim.findings[0] for claim in theory_claims(read_all(tmp_path)["theory"][0].frame)}
    assert {finding.judgement.verdict for finding in found.values()} == {"reproduced"}
    assert [found[lemma].beside.verdict for lemma in ("lemma1", "lemma2")] == ["contradicted"] * 2
