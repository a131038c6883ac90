"""Our sparse rewrites against the libraries whose mathematics they repeat."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.feature_selection import mutual_info_classif

from baselines import mca_sparse
from baselines.method import Skip, Unavailable
from tests.helpers.methods import make


@settings(max_examples=25)
@given(arrays(np.int64, (14, 7), elements=st.sampled_from([0, 0, 0, 1, 1, 2, 5]), fill=st.nothing()))
def test_kt_fast_equals_kt(dense):
    dense[:, 2], dense[:, 4] = 0, 3
    X, slow, fast = sp.csr_matrix(dense), make("kt", 3), make("kt_fast", 3)
    np.testing.assert_allclose(fast.redundancy(X), slow.redundancy(X), atol=1e-9)
    np.testing.assert_array_equal(fast.distances(fast.embed(X)), slow.distances(slow.embed(X)))


@pytest.mark.parametrize("options", [{}, {"benzecri": False}, {"coding": "indicator"}])
@pytest.mark.parametrize("shape", [(60, 200), (250, 150)])
@pytest.mark.parametrize("largest_gram", [10, 1000])
def test_mca_sparse_equals_mca(corpus, options, shape, largest_gram, monkeypatch):
    monkeypatch.setattr(mca_sparse, "_LARGEST_GRAM", largest_gram)
    X = corpus.matrix[: shape[0], : shape[1]]
    X = X[X.getnnz(axis=1) > 0]
    dense, sparse = (make(name, 12, **options).embed(X).values for name in ("mca", "mca_sparse"))
    np.testing.assert_allclose(sparse * np.sign((sparse * dense).sum(axis=0)), dense, atol=1e-7)


def test_both_mcas_notice_when_they_return_too_few_columns(corpus):
    X = sp.vstack([corpus.matrix[:6]] * 5).tocsr()
    for name in ("mca", "mca_sparse"):
        with pytest.raises(Skip, match="returned 5 dimensions of the 10"):
            make(name).embed(X)


def test_mutual_information_equals_scikit_learn(corpus):
    X = corpus.matrix[:, :80]
    expected = mutual_info_classif(X, corpus.labels, discrete_features=True)
    np.testing.assert_allclose(make("mi").merits(X, corpus.labels), expected, atol=1e-12)


@pytest.mark.parametrize("name", ["chi2", "mi"])
def test_supervised_selection_finds_the_telling_column(name, corpus):
    telling = 9 * (corpus.labels == 0)[:, None]
    X = sp.hstack([corpus.matrix[:, :40], telling]).tocsr()
    np.testing.assert_array_equal(make(name, 1).embed(X, corpus.labels).values.toarray(), telling)


def test_pca_is_the_same_on_sparse_and_dense_input(corpus):
    X = corpus.matrix[:100, :200]
    dense, sparse = (make("pca", 3, dense_below_mb=size).embed(X).values for size in (512, 0))
    np.testing.assert_allclose(abs(sparse), abs(dense), atol=1e-2)


def test_the_vae_learns():
    # Four topics, each with twenty columns of its own.
    topics = np.arange(200) % 4
    X = sp.csr_matrix((np.arange(80) // 20 == topics[:, None]) * np.random.default_rng(0).poisson(0.5, (200, 80)))
    method = make("vae", 2, epochs=25, hidden=64, batch_size=32)
    codes = method.embed(X).values
    assert method.losses[-1] < 0.8 * method.losses[0]
    means = np.array([codes[topics == topic].mean(axis=0) for topic in range(4)])
    np.testing.assert_array_equal(((codes[:, None] - means) ** 2).sum(axis=2).argmin(axis=1), topics)


def test_without_torch_the_vae_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(Unavailable, match="pip install torch"):
        make("vae")


def test_the_vae_trains_until_its_loss_stops_falling(corpus):
    pytest.importorskip("torch")
    X, options = corpus.matrix[:40], {"hidden": 16, "learning_rate": 0.05}
    method = make("vae", **options)
    details = method.embed(X).details
    assert details == {"epochs": len(method.losses), "converged": True} and details["epochs"] > 20
    assert min(method.losses[-10:]) > 0.999 * min(method.losses[:-10])
    assert make("vae", epochs=3, **options).embed(X).details == {"epochs": 3, "converged": False}
