"""Distances over the rows' lengths, from data and from every sketch."""

import numpy as np
import pytest
from hypothesis import given
from sklearn.metrics import pairwise_distances

import cabin
from tests.helpers import truth
from tests.helpers.sketchers import SKETCHERS
from tests.helpers.truth import assert_sorted_matrix, assert_within, without_diagonal

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


@given(truth.codes)
def test_exact_relative_distances_are_brute_force(dense):
    expected = truth.relative(dense)
    np.testing.assert_array_equal(cabin.hamming(dense, relative=True), expected)
    np.testing.assert_array_equal(cabin.hamming(dense[:1], dense, relative=True), expected[:1])
    assert_sorted_matrix(cabin.Index(dense, relative=True).nearest(dense, len(dense)), expected, len(dense))


def test_on_flags_it_is_the_dice_distance_and_a_reference_changes_nothing():
    flags = np.random.default_rng(0).random((300, 60)) < np.linspace(0.02, 0.98, 60)
    np.testing.assert_allclose(cabin.hamming(flags, relative=True), pairwise_distances(flags, metric="dice"), atol=1e-6)


@pytest.mark.parametrize("sketcher", [None, *SKETCHERS])
def test_a_relative_search_is_sorting_the_whole_matrix(text, sketcher):
    rows = text if sketcher is None else sketcher(512).fit(text[:600]).sketch(text)
    matrix = cabin.hamming(text, relative=True) if sketcher is None else rows.distances(relative=True)
    index = cabin.Index(rows[:2000], relative=True)
    index.add(text[2000:])
    assert 0 <= matrix.min() <= matrix.max() <= 1 and (matrix == matrix.T).all() and not matrix[-1, -5:].any()
    assert_sorted_matrix(index.nearest(k=3), without_diagonal(matrix), 3)
    assert_within(index.within(text[::9], radius=0.25), matrix[::9], 0.25)


@pytest.mark.parametrize("sketcher", SKETCHERS)
@pytest.mark.parametrize("reference", [None, "mode"])
def test_sketches_estimate_it_with_or_without_a_reference(sketcher, reference):
    rng = np.random.default_rng(0)
    dense = np.where(rng.random((200, 150)) < rng.uniform(0, 0.3, (200, 1)), rng.integers(3, size=(200, 150)), 1)
    estimates = sketcher(4096, reference=reference).fit_sketch(dense).distances(relative=True)
    assert truth.rmse(estimates - truth.relative(dense)) < 0.035


def test_a_relative_rerank_gives_true_distances(corpus):
    X, exact = corpus.matrix, without_diagonal(truth.relative(corpus.matrix.toarray()))
    sketches = cabin.CalibratedSketch(1000).fit_sketch(X)
    assert_sorted_matrix(sketches.nearest(k=4, rerank=X, candidates=299, relative=True), exact, 4)
    assert_within(sketches.within(radius=0.75, rerank=X, relative=True), exact, 0.75)
    graph = cabin.NeighborsTransformer(n_neighbors=4, relative=True).fit_transform(X)
    np.testing.assert_array_equal(graph.data.reshape(300, 5)[:, 1:], np.sort(exact)[:, :4])


def test_dask_searches_by_relative_distance(corpus):
    pytest.importorskip("dask")
    whole = cabin.Cabin(512).fit_sketch(corpus.matrix)
    found = cabin.DaskSketches(whole, [corpus.matrix[:99], corpus.matrix[99:]]).nearest(whole[:20], relative=True)
    np.testing.assert_array_equal(found, whole.nearest(whole[:20], relative=True))


def test_a_pair_beyond_the_parity_sketchs_range_is_as_far_as_can_be():
    sketches = cabin.ParitySketch(256).sketch(np.kron(np.eye(2, dtype=int), np.ones(1000, int)))
    with pytest.warns(cabin.SaturationWarning, match="relative"):
        assert sketches.distances(relative=True).tolist() == [[0, 1], [1, 0]]
