"""Spectral clusters, against known classes."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import cabin
from cabin.clustering.spectral import kmeans, of_rows, of_sketches
from experiments.datasets.generated import generate

FORMS = {"data": lambda X: X, "sketches": lambda X: cabin.CalibratedSketch(1000).fit_sketch(X)}
in_both_forms = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def blocks(sizes):
    """Groups of rows that share no column with another group."""
    rng = np.random.default_rng(0)
    return sp.block_diag([rng.poisson(0.5, (size, 40)) for size in sizes], "csr"), np.repeat(range(len(sizes)), sizes)


@pytest.mark.parametrize(("form", "least"), [("data", 0.728), ("sketches", 0.65)])
def test_the_six_real_sets_are_clustered_as_well_as_by_tf_idf_and_lsa(real, form, least):
    scores = []
    for data in map(real, ["classic3", "k1b", "wap", "worm", "splice", "ancestry"]):
        found = cabin.SpectralClustering(len(set(data.labels))).fit_predict(FORMS[form](data.matrix))
        scores.append(normalized_mutual_info_score(data.labels, found))
    assert np.mean(scores) >= least


@in_both_forms
def test_new_rows_join_their_topics_even_if_only_a_sample_was_used(form, monkeypatch):
    monkeypatch.setattr(of_rows, "_MOST_VALUES", 30_000)
    monkeypatch.setattr(of_sketches, "_MOST_LANDMARKS", 400)
    data = generate(1000, 2000, 12, 200, 80, 0.3, 0.95, 4, seed=1)
    fitted = form(data.matrix[:800])
    model = cabin.SpectralClustering(4).fit(fitted)
    np.testing.assert_array_equal(model.predict(fitted), model.labels_)
    assert adjusted_rand_score(data.labels, [*model.labels_, *model.predict(data.matrix[800:])]) > 0.9
    embedding = cabin.SpectralEmbedding(3).fit(fitted)
    np.testing.assert_allclose(embedding.transform(data.matrix[:50]), embedding.embedding_[:50], atol=1e-4)
    assert (
        adjusted_rand_score(data.labels[:800], KMeans(4, n_init=3, random_state=0).fit_predict(embedding.embedding_))
        > 0.9
    )


@in_both_forms
def test_unconnected_parts_and_empty_rows(form):
    X, groups = blocks([90, 60, 30])
    with_empty = sp.vstack([X, sp.csr_matrix((20, 120), dtype=int)])
    assert cabin.SpectralClustering(4).fit_predict(form(with_empty)).tolist() == [*groups, *[3] * 20]
    X, groups = blocks([30] * 6)
    found = cabin.SpectralClustering(2).fit_predict(form(X))
    assert len(set(zip(groups, found, strict=True))) == 6


@in_both_forms
@pytest.mark.parametrize("distinct", [np.zeros((1, 5)), np.ones((1, 5)), np.kron(np.eye(3), np.ones(4))], ids=range(3))
def test_more_clusters_than_distinct_rows_warn(form, distinct):
    X = form(distinct.repeat(10, axis=0))
    with pytest.warns(ConvergenceWarning, match=f"Only {len(distinct)} of the 5"):
        found = cabin.SpectralClustering(5).fit_predict(X)
    assert adjusted_rand_score(np.arange(len(distinct)).repeat(10), found) == 1
    assert np.isfinite(cabin.SpectralEmbedding(4).fit_transform(X)).all()


@in_both_forms
def test_no_square_matrix_is_built(form):
    X = form(blocks([3000, 3000])[0])
    cabin.SpectralClustering(2).fit(X[::50])
    tracemalloc.start()
    cabin.SpectralClustering(2).fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2


def test_k_means_is_as_cheap_as_scikit_learns():
    rng = np.random.default_rng(0)
    points = (rng.normal(size=(900, 5)) + 2 * rng.normal(size=(9, 5)).repeat(100, axis=0)).astype(np.float32)
    cost = kmeans.assign(points, kmeans.find_centres(points, 9, 10, rng))[1].sum()
    assert cost < 1.01 * KMeans(9, n_init=10, random_state=0).fit(points).inertia_


def test_no_unconnected_part_lands_on_the_empty_rows():
    X, groups = blocks([30, 30, 30])
    points = cabin.SpectralEmbedding(2).fit_transform(X)
    assert all(np.linalg.norm(points[groups == group].mean(axis=0)) > 0.4 for group in range(3))
