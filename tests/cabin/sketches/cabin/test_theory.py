"""The paper's lemmas and theorem, over seeds."""

import math

import numpy as np
import pytest

import cabin

TRIALS = 600
rng = np.random.default_rng(0)
# Mostly category 1, as in text: the case in which one coin per category fails.
PAIR = rng.choice([0, 1, 2, 3], p=[0.6, 0.34, 0.04, 0.02], size=(2, 500))
VALUES, DISTANCE = np.count_nonzero(PAIR, axis=1), np.count_nonzero(PAIR[0] != PAIR[1])


@pytest.fixture(scope="module")
def embedded():
    return np.array([cabin.BinEm(seed).fit_transform(PAIR).toarray() for seed in range(TRIALS)])


def assert_binomial(samples, n):
    assert abs(samples.mean() - n / 2) < 4 * math.sqrt(n / 4 / TRIALS)
    assert samples.var() == pytest.approx(n / 4, rel=0.2)
    # Hoeffding's two-sided bound. The paper prints it without the factor 2.
    for epsilon in (0.7 * math.sqrt(n), math.sqrt(n)):
        assert np.mean(abs(samples - n / 2) >= epsilon) <= 2 * math.exp(-2 * epsilon**2 / n)


def test_lemma_1_binem_keeps_half_of_the_values(embedded):
    assert not embedded[:, PAIR == 0].any()
    assert_binomial(embedded[:, 0].sum(axis=1), VALUES[0])


def test_lemma_2_binem_halves_the_distance(embedded):
    assert_binomial((embedded[:, 0] != embedded[:, 1]).sum(axis=1), DISTANCE)


def test_lemma_3_binsketch_estimates_the_binary_distance(embedded):
    binary, delta, s = embedded[0], 0.05, VALUES.max()
    n_bits = cabin.theorem_size(s, delta).n_bits
    estimates = np.array([cabin.BinSketch(n_bits, seed).fit_sketch(binary).distances()[0, 1] for seed in range(200)])
    errors = estimates - (binary[0] != binary[1]).sum()
    assert np.mean(abs(errors) > 6 * math.sqrt(s / 2 * math.log(6 / delta))) <= delta
    assert abs(errors.mean()) < 0.5


def test_lemma_4_sketches_are_sparse():
    weights = [cabin.Cabin(300, seed).fit_transform(PAIR)[0].sum() for seed in range(200)]
    assert np.mean(weights) <= VALUES[0] / 2
    assert np.mean(weights) == pytest.approx(300 * (1 - (1 - 1 / 600) ** VALUES[0]), rel=0.02)


@pytest.mark.parametrize("size", ["theorem", "auto"])
def test_theorem_and_the_practical_size(size):
    n_bits, bound = cabin.theorem_size(VALUES.max(), 0.05)
    models = (cabin.Cabin(n_bits if size == "theorem" else "auto", seed) for seed in range(TRIALS))
    errors = np.array([model.fit_sketch(PAIR).distances()[0, 1] for model in models]) - DISTANCE
    assert np.mean(abs(errors) > bound) <= 0.05
    # The bound is too loose to catch a mistake. No bias, and little more than the coins' noise, are not.
    assert abs(errors.mean()) < 4 * errors.std() / math.sqrt(TRIALS)
    assert 0.9 < errors.std() / math.sqrt(DISTANCE) < 1.35


@pytest.mark.parametrize("arguments", [(0, 0.1), (10, 0), (10, 1), (math.nan, 0.1)])
def test_sizing_refuses_nonsense(arguments):
    with pytest.raises(ValueError, match="must"):
        cabin.theorem_size(*arguments)
