"""The rule itself, on draws whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.comparing.intervals import draws_to_settle, mean_interval, share_interval
from experiments.comparing.paired import ALLOWANCE, Scores, means_of, rank_of, time_ratio
from tests.helpers.results import made_up

TRIALS = 1000


def at_most(count, chance, trials=TRIALS):
    """Whether so many could happen with this chance."""
    return count <= stats.binom.ppf(0.999, trials, chance)


def scores_of(draws):
    """From seeds × methods."""
    return Scores(draws[:, None, :], list("abcdefgh")[: draws.shape[1]], np.zeros(draws.shape[1], bool))


def like_kmodes(rng, n_seeds, n_methods):
    """Scores that pile up at 0 and 1, where each seed is easy or hard for all methods."""
    return 0.5 * rng.beta(0.4, 0.6, (n_seeds, 1)) + 0.5 * rng.beta(0.3, 0.7, (n_seeds, n_methods))


@pytest.mark.parametrize(("n_seeds", "n_names"), [(3, 2), (10, 2), (50, 2), (50, 8)])
def test_one_method_under_several_names_is_seldom_told_apart(n_seeds, n_names):
    rng = np.random.default_rng(n_seeds)
    trials = [scores_of(like_kmodes(rng, n_seeds, n_names)) for _ in range(TRIALS)]
    assert at_most(sum(any(rank.low > 1 for rank in scores.ranks(False).values()) for scores in trials), 0.05)
    assert at_most(sum("a" not in scores.possibly_best(False) for scores in trials), 0.05)


def test_without_the_correction_it_would_often_be():
    rng = np.random.default_rng(0)
    trials = (scores_of(like_kmodes(rng, 50, 8)) for _ in range(200))
    assert sum(any(scores.difference("a", rival).side_of(0) for rival in "bcdefgh") for scores in trials) > 30


def test_intervals_cover_as_they_say():
    rng, truth, missed, missed_ranks = np.random.default_rng(1), np.array([0.1, 0.05, 0.04, 0]), 0, 0
    for _ in range(TRIALS):
        scores = scores_of(like_kmodes(rng, 50, 4) + truth)
        missed += scores.difference("a", "d").side_of(0.1) != 0
        missed_ranks += any(rank.side_of(place) for place, rank in enumerate(scores.ranks(False).values(), 1))
    # Nor are they wider than they need be.
    assert at_most(missed, 0.05) and missed > 25 and at_most(missed_ranks, 0.05)


def test_a_planted_difference_is_found_with_the_seeds_that_a_pilot_asks_for():
    rng = np.random.default_rng(2)
    pilot = like_kmodes(rng, 400, 2)
    differences = pilot[:, 0] - pilot[:, 1]
    needed = draws_to_settle(mean_interval(differences - differences.mean() + 0.02, 5), 0, 5)
    found = sum(
        scores_of(like_kmodes(rng, needed, 2) + np.array([0.02, 0])).difference("a", "b", 5).low > 0 for _ in range(300)
    )
    assert 0.7 < found / 300 < 0.95


def test_it_is_scipys_paired_test_and_pairs_by_seed():
    luck, noise = np.random.default_rng(3).normal(size=(2, 12))
    rows = made_up("rmse", {"a": 100 * luck + 1 + 0.1 * noise, "b": 100 * luck[:9]}).sample(frac=1, random_state=0)
    found = Scores.of(rows, "rmse").difference("a", "b", comparisons=4)
    expected = stats.ttest_rel((100 * luck + 1 + 0.1 * noise)[:9], 100 * luck[:9]).confidence_interval(1 - 0.05 / 4)
    assert (found.low, found.high, found.n) == pytest.approx((*expected, 9)) and found.low > 0


def test_further_values_of_k_are_not_further_seeds():
    values = {"a": [1, 2, 4, 8], "b": [0, 0, 0, 0]}
    once, thrice = (pd.concat(made_up("clustering", values, k=k) for k in ks) for ks in ([5], [5, 10, 20]))
    assert Scores.of(thrice, "nmi").difference("a", "b") == Scores.of(once, "nmi").difference("a", "b")
    assert means_of(thrice, ["method"], "nmi").loc["a", ["mean", "low", "high", "n"]].tolist() == pytest.approx(
        mean_interval(values["a"])
    )


def test_one_seed_decides_nothing_unless_the_method_is_deterministic():
    rows = made_up("rmse", {"a": [1, 1.1, 0.9, 1], "b": [50]})
    assert not Scores.of(rows, "rmse").difference("a", "b").is_bounded
    assert Scores.of(rows, "rmse").ranks(True)["a"][1:3] == (1, 2)
    scores = Scores.of(rows.assign(deterministic=rows["method"] == "b"), "rmse")
    assert scores.difference("a", "b").high < -48 and scores.ranks(True)["a"] == (1, 1, 1, 4)
    assert rank_of([scores.lead("a", "absent", True)])[1:3] == (1, 2)


def test_the_interval_of_a_share_covers_even_a_rare_one():
    chances = stats.binom.pmf(np.arange(201), 200, 0.01)
    assert sum(chances[count] for count in range(201) if not share_interval(count, 200).side_of(0.01)) >= 0.95


def test_short_times_that_took_no_turns_get_the_allowance():
    slow, fast = pd.Series([0.0065, 0.0066, 0.0064]), pd.Series([0.01, 0.01, 0.01])
    assert time_ratio(slow, fast, in_turns=True).high < 0.7
    assert time_ratio(slow, fast, in_turns=False).high == pytest.approx(0.65 * ALLOWANCE, rel=0.01)
    assert time_ratio(slow[:1], fast, in_turns=True).high == pytest.approx(0.65 * ALLOWANCE)
