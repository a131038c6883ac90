"""The paper's hashing methods and our controls, against their definitions."""

import numpy as np
import pytest
import scipy.sparse as sp

from experiments.measures.accuracy import Truth
from tests.helpers import truth
from tests.helpers.methods import make


def dense(embedding):
    return embedding.values.toarray() if sp.issparse(embedding.values) else embedding.values


@pytest.mark.parametrize(
    "name", ["cabin", "bcs", "hlsh", "fh", "simhash", "density_only", "cabin_shared_psi", "cabin_authors", "fh_authors"]
)
def test_hashing_methods_need_no_memory_per_column(name):
    X = sp.csr_matrix(([1, 2, 3], [0, 2**39, 5], [0, 2, 3]), shape=(2, 2**40))
    assert make(name, 1000).embed(X).values.shape[0] == 2


def test_hashing_methods_against_dense_definitions(corpus):
    X, dim = corpus.matrix[:20].toarray(), 300
    X[0, :2] = -5, 1000
    columns = range(X.shape[1])
    kept_bits = np.array([[value and truth.psi(0, a, value) for a, value in enumerate(row)] for row in X])
    buckets = np.eye(dim, dtype=int)[[truth.pi(0, a, dim) for a in columns]]
    signs = np.array([2 * (truth.attribute_hash(0, a) & 1) - 1 for a in columns])

    def run(name):
        method = make(name, dim)
        embedding = method.embed(sp.csr_matrix(X))
        values = truth.unpack(embedding.values, dim) if method.output == "bits" else dense(embedding)
        return method, values, method.distances(embedding)

    _, values, estimates = run("bcs")
    np.testing.assert_array_equal(values, kept_bits @ buckets % 2)
    np.testing.assert_array_equal(estimates, 2 * truth.hamming(values))
    corrected = -dim * np.log(1 - 2 * truth.hamming(values) / dim)
    np.testing.assert_allclose(run("bcs_corrected")[2], corrected, rtol=1e-4)
    method, values, estimates = run("hlsh")
    np.testing.assert_array_equal(values, kept_bits[:, method.sample])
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


def test_the_authors_deal_columns_into_equal_buckets():
    singles, twice = sp.identity(100, int, "csr"), sp.csr_matrix(np.ones((2, 400), int))
    for name in ("cabin_authors", "bcs_authors", "hlsh_authors"):
        method = make(name, 20)
        assert method.distances(method.embed(twice))[0, 1] > 0 or name == "cabin_authors"
        method.apply_binem = False
        sizes = truth.unpack(method.embed(singles).values, 20).sum(axis=0)
        assert set(sizes) == ({1} if name == "hlsh_authors" else {5})
    sums = make("fh_authors", 20).embed(3 * singles).values.toarray()
    assert set(np.count_nonzero(sums, axis=0)) == {5} and set(sums.ravel()) == {-3, 0, 3}


def test_as_the_authors_ran_it_bcs_and_fh_overtake_cabin_on_kos(kos):
    sample = Truth.of(kos[::3])

    def rmse(name, dim):
        methods = [make(f"{name}_authors", dim, seed) for seed in range(3)]
        return np.mean([sample.score(method.distances(method.embed(sample.X)))["rmse"] for method in methods])

    assert rmse("cabin", 1000) < min(rmse("bcs", 1000), rmse("fh", 1000))
    assert rmse("cabin", 2000) > max(rmse("bcs", 2000), rmse("fh", 2000))
