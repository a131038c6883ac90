"""The contract of ``Method``, for every file in conf/method."""

import numpy as np
import pytest
import scipy.sparse as sp

from baselines.method import Skip
from experiments.support.paths import config_names
from tests.helpers import truth
from tests.helpers.methods import make

NAMES = config_names("method")


def dense(embedding):
    return embedding.values.toarray() if sp.issparse(embedding.values) else embedding.values


@pytest.fixture(scope="module")
def small(corpus):
    """With an empty row, a repeated row and an unused column."""
    X = corpus.matrix[:60, :50].toarray()
    X[0], X[2], X[:, 7] = 0, X[1], 0
    X[1:3, 0] = 3
    return sp.csr_matrix(X), corpus.labels[:60]


@pytest.mark.parametrize("name", NAMES)
def test_contract(name, small):
    X, labels = small
    before, method = X.copy(), make(name)
    labels = labels if method.supervised else None
    method.check(X)
    embedding = method.embed(X, labels)
    assert (before != X).nnz == 0
    assert method.label and embedding.bits_per_row >= embedding.dim
    assert embedding.dim == method.dim or method.fixed_size
    width = -(-method.dim // 8) if method.output == "bits" else embedding.dim
    assert embedding.values.shape == (60, width) and np.isfinite(dense(embedding)).all()
    assert embedding.values.dtype.kind == {"bits": "u", "categories": "i", "reals": "f"}[method.output]
    assert sp.issparse(embedding.values) == (method.output == "categories")
    again = make(name, seed=5 if method.deterministic else 0).embed(X, labels)
    np.testing.assert_allclose(dense(again), dense(embedding), atol=1e-6)
    if not method.estimates_hamming:
        with pytest.raises(Skip):
            method.distances(embedding)
        return
    estimates = method.distances(embedding)
    assert estimates.shape == (60, 60) and np.isfinite(estimates).all() and (estimates >= 0).all()
    np.testing.assert_array_equal(estimates, estimates.T)
    assert not estimates.diagonal().any()
    assert estimates[1, 2] == 0 or name in ("cabin_cell_coin", "density_only")


@pytest.mark.parametrize("name", NAMES)
def test_a_dimension_beyond_reach_is_skipped(name, small):
    X, labels = small
    largest = make(name).max_dim(*X.shape)
    if largest is None:
        assert make(name, 70).embed(X, labels).values.shape[0] == 60
    else:
        with pytest.raises(Skip, match="at most"):
            make(name, largest + 1).check(X)


@pytest.mark.parametrize("name", ["cabin", "bcs", "hlsh", "fh", "simhash", "density_only", "cabin_shared_psi"])
def test_hashing_methods_need_no_memory_per_column(name):
    X = sp.csr_matrix(([1, 2, 3], [0, 2**39, 5], [0, 2, 3]), shape=(2, 2**40))
    assert make(name, 1000).embed(X).values.shape[0] == 2


def test_hashing_methods_against_dense_definitions(corpus):
    X, dim = corpus.matrix[:20].toarray(), 300
    X[0, :2] = -5, 1000
    columns = range(X.shape[1])
    coins = np.array([[value and truth.psi(0, a, value) for a, value in enumerate(row)] for row in X])
    buckets = np.eye(dim, dtype=int)[[truth.pi(0, a, dim) for a in columns]]
    signs = np.array([2 * (truth.attribute_hash(0, a) & 1) - 1 for a in columns])

    def run(name):
        method = make(name, dim)
        embedding = method.embed(sp.csr_matrix(X))
        values = truth.unpack(embedding.values, dim) if method.output == "bits" else dense(embedding)
        return method, values, method.distances(embedding)

    _, values, estimates = run("bcs")
    np.testing.assert_array_equal(values, coins @ buckets % 2)
    np.testing.assert_array_equal(estimates, 2 * truth.hamming(values))
    corrected = -dim * np.log(1 - 2 * truth.hamming(values) / dim)
    np.testing.assert_allclose(run("bcs_corrected")[2], corrected, rtol=1e-4)
    method, values, estimates = run("hlsh")
    np.testing.assert_array_equal(values, coins[:, method.sample])
    np.testing.assert_allclose(estimates, 2 * truth.hamming(values) * X.shape[1] / dim, rtol=1e-6)
    _, values, estimates = run("fh")
    np.testing.assert_array_equal(values, (X * signs) @ buckets)
    np.testing.assert_array_equal(estimates, truth.hamming(values))

    def projection(attribute, j):
        first, k, byte = j // 256 * 256, j % 256 // 32, j % 32
        return truth.combine(truth.attribute_hash(0, attribute), first + byte // 8) >> (byte % 8 * 8 + k) & 1

    planes = 2 * np.array([[projection(a, j) for j in range(dim)] for a in columns]) - 1
    np.testing.assert_array_equal(run("simhash")[1], X @ planes > 0)


def test_the_other_readings_of_psi_fail_as_documented():
    ones = sp.csr_matrix(np.ones((2, 400), int))
    weights = {truth.unpack(make("cabin_shared_psi", 4096, s).embed(ones).values, 4096)[0].sum() for s in range(9)}
    assert 0 in weights and min(weights - {0}) > 350
    method = make("cabin_cell_coin", 4096)
    assert method.distances(method.embed(ones))[0, 1] == pytest.approx(400, rel=0.2)


def test_density_only_fits_its_constant_by_least_squares(corpus):
    X = corpus.matrix[:80]
    method, lengths, pairs = make("density_only"), np.diff(X.indptr), np.triu_indices(80, 1)
    method.embed(X)
    overlaps = np.add.outer(lengths, lengths) - truth.hamming(X.toarray())
    expected = np.linalg.lstsq(np.outer(lengths, lengths)[pairs][:, None], overlaps[pairs])[0][0]
    assert method.constant == pytest.approx(expected)
