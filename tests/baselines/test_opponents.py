"""The tuned opponents and the lossless control."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from experiments.datasets.data import sample_rows
from experiments.measures.accuracy import Truth
from experiments.suite.neighbours.measure import near_duplicates
from tests.helpers import truth
from tests.helpers.methods import make

OPPONENTS = ["simhash_corrected", "fsketch", "oddsketch", "gxbits", "minhash", "svd_codes"]


def lossless():
    pytest.importorskip("constriction")
    return make("lossless")


@pytest.mark.parametrize("name", OPPONENTS)
def test_an_opponent_keeps_to_its_bits_and_gains_from_more(name, corpus):
    held_out, errors = Truth.of(corpus.matrix[:100]), []
    for dim in (61, 2000):
        method = make(name, dim)
        method.training = corpus.matrix[100:]
        embedding = method.embed(held_out.X)
        assert embedding.values.shape == (100, -(-dim // 8)) and embedding.bits_per_row == dim
        # Neither its tuning nor a row's bits may depend on the rows that are scored.
        np.testing.assert_array_equal(method.embed(held_out.X[:5]).values, embedding.values[:5])
        errors.append(held_out.score(method.distances(embedding))["rmse"])
    assert errors[1] < min(errors[0], 0.06 * held_out.exact.mean())


@given(truth.codes, truth.codes, st.booleans())
def test_lossless_rows_decode_to_themselves(dense, other, has_training):
    method = lossless()
    method.training = sp.csr_matrix(other) if has_training else None
    embedding = method.embed(sp.csr_matrix(dense))
    np.testing.assert_array_equal(method.decoded(embedding).toarray(), dense)


def test_lossless_codes_a_very_rare_last_symbol(real):
    rows = real("splice").matrix
    rows, half = rows[sample_rows(rows.shape[0], None, 0)], rows.shape[0] // 2
    method, coded = lossless(), near_duplicates(rows[:500], 0.1, np.random.default_rng(0))
    method.training = rows[half:]
    assert (method.decoded(method.embed(coded)) != coded).nnz == 0


def test_lossless_comes_near_the_entropy_of_known_rows():
    dense = np.random.default_rng(0).choice(3, (1000, 400), p=[0.8, 0.1, 0.1])
    entropy = -400 * (0.8 * np.log2(0.8) + 0.2 * np.log2(0.1))
    assert entropy < lossless().embed(sp.csr_matrix(dense)).bits_per_row < 1.15 * entropy


@pytest.mark.parametrize("name", ["fsketch", "oddsketch", "gxbits"])
def test_a_few_long_rows_are_not_beyond_an_opponents_tuned_range(name):
    rng = np.random.default_rng(0)
    X = sp.csr_matrix(rng.random((1500, 2000)) < np.where(np.arange(1500) < 1498, 0.01, 0.3)[:, None], dtype=int)
    for seed in range(3):
        method = make(name, 3000, seed)
        estimates = method.distances(method.embed(X))[-1, :20]
        np.testing.assert_allclose(estimates, truth.hamming(X[-1].toarray(), X[:20].toarray())[0], rtol=0.2)


@pytest.mark.parametrize("name", ["fh", "simhash"])
def test_a_correction_removes_the_bias_of_the_papers_estimate(name, corpus):
    held_out = Truth.of(corpus.matrix)
    biases = {}
    for version in (name, f"{name}_corrected"):
        methods = [make(version, 300, seed) for seed in range(8)]
        biases[version] = np.mean([held_out.score(one.distances(one.embed(held_out.X)))["bias"] for one in methods])
    assert abs(biases[f"{name}_corrected"]) < 0.03 * held_out.exact.mean() < abs(biases[name]) / 3
