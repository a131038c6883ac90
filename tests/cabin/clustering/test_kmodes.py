import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from kmodes.kmodes import init_cao
from kmodes.util.dissim import matching_dissim
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score

import cabin
from experiments.measures.engines import cluster_with_package
from tests.helpers import truth

quiet = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def both_forms(dense):
    """(what is clustered, the same as a dense array, how to make its centres dense)"""
    sketches = cabin.Cabin(70).fit_sketch(dense)
    return [
        (sp.csr_matrix(dense), dense, lambda centres: centres.toarray()),
        (sketches, truth.unpack(sketches.packed, 70), lambda centres: truth.unpack(centres.packed, 70)),
    ]


def mode(column):
    values, counts = np.unique(column, return_counts=True)
    tied = values[counts == counts.max()]
    return 0 if 0 in tied else tied[0]


@quiet
@given(truth.codes, st.integers(1, 5), st.sampled_from(["k-modes++", "cao", "random"]))
def test_the_result_is_a_fixed_point(dense, k, init):
    k = min(k, len(dense))
    for X, values, to_dense in both_forms(dense):
        model = cabin.KModes(k, init=init, n_init=2).fit(X)
        centres = to_dense(model.cluster_centers_)
        distances = truth.hamming(values, centres)
        np.testing.assert_array_equal(model.labels_, distances.argmin(axis=1))
        np.testing.assert_array_equal(model.predict(X), model.labels_)
        assert model.cost_ == distances.min(axis=1).sum()
        assert len(set(model.labels_)) == min(k, len(np.unique(values, axis=0)))
        for cluster in set(model.labels_):
            assert centres[cluster].tolist() == [mode(column) for column in values[model.labels_ == cluster].T]


@pytest.mark.parametrize("form", [0, 1])
def test_cost_is_within_a_percent_of_the_kmodes_package(corpus, form):
    X, values, _ = both_forms(corpus.matrix[:150, :120].toarray())[form]
    starts = [np.random.default_rng(seed).choice(150, 4, replace=False) for seed in range(20)]
    ours = np.mean([cabin.KModes(4, init=rows).fit(X).cost_ for rows in starts])
    assert ours <= 1.01 * np.mean([cluster_with_package(values, rows, 0)[1] for rows in starts])


def test_the_package_is_started_from_the_rows_asked_for():
    # It renumbers each column's values, but reads its starts as already renumbered.
    values = np.repeat([[70, 70], [80, 80], [90, 90], [90, 91]], 3, axis=0)
    assert cluster_with_package(values, np.array([6, 3, 0]), 0)[0].tolist() == [2] * 3 + [1] * 3 + [0] * 6


@pytest.mark.parametrize("form", [0, 1])
def test_cao_starts_are_the_packages(corpus, form):
    X, values, _ = both_forms(corpus.matrix[:80].toarray())[form]
    centres = init_cao(values, 4, matching_dissim).astype(int)
    rows = truth.hamming(centres, values).argmin(axis=1)
    np.testing.assert_array_equal(cabin.KModes(4, init="cao").fit_predict(X), cabin.KModes(4, init=rows).fit_predict(X))


def test_finds_planted_clusters_and_predicts_new_rows():
    rng = np.random.default_rng(0)
    planted = rng.integers(5, size=4000)
    dense = np.where(
        rng.random((4000, 100)) < 0.2, rng.integers(9, size=(4000, 100)), rng.integers(5, size=(5, 100))[planted]
    )
    for X in (sp.csr_matrix(dense), cabin.Cabin(512).fit_sketch(dense)):
        model = cabin.KModes(5).fit(X[:3000])
        assert adjusted_rand_score(planted, np.concatenate([model.labels_, model.predict(X[3000:])])) > 0.99
        np.testing.assert_array_equal(cabin.KModes(5, init=model.cluster_centers_).fit_predict(X[:3000]), model.labels_)


def test_restarts_keep_the_cheapest(corpus):
    costs = [cabin.KModes(6, n_init=n, init="random").fit(corpus.matrix).cost_ for n in (1, 3, 20)]
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]


def test_too_few_distinct_rows_warn():
    with pytest.warns(ConvergenceWarning, match="only 2 distinct rows"):
        cabin.KModes(3).fit([[1], [1], [2], [2]])


@pytest.mark.parametrize(
    "options", [{"n_clusters": 0}, {"n_clusters": 9}, {"init": "x"}, {"init": [0, 7]}, {"init": [[1]]}, {"n_init": 0}]
)
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        cabin.KModes(**{"n_clusters": 2, **options}).fit([[1], [2], [3]])


def test_predict_refuses_another_kind_or_recipe(corpus):
    model = cabin.KModes(2).fit(cabin.Cabin(64).fit_sketch(corpus.matrix))
    with pytest.raises(TypeError, match="cannot be mixed"):
        model.predict(corpus.matrix)
    with pytest.raises(ValueError, match="different recipes"):
        model.predict(cabin.Cabin(64, 1).fit_sketch(corpus.matrix))


@pytest.mark.parametrize("sketcher", [cabin.CalibratedSketch, cabin.ParitySketch])
def test_calibrated_and_parity_sketches_can_be_clustered(sketcher):
    rng = np.random.default_rng(0)
    labels = rng.integers(4, size=200)
    dense = np.where(rng.random((200, 100)) < 0.1, 9, rng.integers(5, size=(4, 100))[labels])
    sketches = sketcher(1000).fit_sketch(dense)
    model = cabin.KModes(4).fit(sketches)
    assert adjusted_rand_score(labels, model.labels_) == 1
    np.testing.assert_array_equal(model.predict(sketches), model.labels_)
    np.testing.assert_array_equal(sketches.distances(model.cluster_centers_).argmin(axis=1), model.labels_)
