import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import DBSCAN
from sklearn.manifold import TSNE
from sklearn.pipeline import make_pipeline

import cabin
from cabin.sketches.source import SketchSource
from tests.helpers import truth

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")
SKETCHERS = [cabin.Cabin, cabin.CalibratedSketch, cabin.ParitySketch]


def assert_sorted_matrix(found, matrix, k):
    order = np.argsort(matrix, axis=1, kind="stable")[:, :k]
    np.testing.assert_array_equal(found[1], order)
    np.testing.assert_array_equal(found[0], np.take_along_axis(matrix, order, 1))


@pytest.mark.parametrize("sketcher", SKETCHERS)
@pytest.mark.parametrize("block", [16, 1024])
def test_search_is_sorting_the_whole_matrix(corpus, sketcher, block, monkeypatch):
    monkeypatch.setattr(SketchSource, "rows_at_a_time", 4 * block)
    monkeypatch.setattr(SketchSource, "queries_at_a_time", block)
    X = sp.vstack([corpus.matrix, corpus.matrix[:40], sp.csr_matrix((15, 500), dtype=int)])
    sketches = sketcher(300).fit_sketch(X)
    matrix = sketches.distances()
    assert_sorted_matrix(sketches.nearest(sketches[::3], 7), matrix[::3], 7)
    assert_sorted_matrix(sketches.nearest(sketches[5], len(sketches)), matrix[5:6], len(sketches))
    np.fill_diagonal(matrix, np.inf)
    assert_sorted_matrix(sketches.nearest(k=7), matrix, 7)
    for distances, indices, row in zip(*sketches.within(radius=30), matrix, strict=True):
        assert_sorted_matrix((distances[None], indices[None]), row[None], (row <= 30).sum())


@given(truth.codes, st.sampled_from(SKETCHERS), st.sampled_from([32, 70, 200]))
def test_any_rows_give_sound_estimates(dense, sketcher, n_bits):
    sketches = sketcher(n_bits).fit_sketch(np.vstack([dense, dense]))
    matrix, positions = sketches.distances(), sketches.recipe.scoring.positions(sketches.packed)
    assert np.isfinite(matrix).all() and (matrix == matrix.T).all() and not matrix.diagonal(len(dense)).any()
    assert (matrix >= np.abs(positions[:, None] - positions) - 1e-3).all()
    assert (sketches.standard_errors() >= 0).all()
    assert_sorted_matrix(sketches.nearest(sketches, 2), matrix, 2)


def test_reranking_gives_true_distances(corpus):
    X, queries = corpus.matrix[:250], corpus.matrix[250:]
    model, exact = cabin.Cabin(512).fit(X), truth.hamming(queries.toarray(), X.toarray())
    sketches, asking = model.sketch(X), model.sketch(queries)
    assert_sorted_matrix(sketches.nearest(asking, 5, rerank=(X, queries), candidates=250), exact, 5)
    plain, reranked = sketches.nearest(asking, 5)[1], sketches.nearest(asking, 5, rerank=(X, queries))
    assert reranked[0].sum() < np.take_along_axis(exact, plain, 1).sum()
    found = sketches.within(asking, radius=35, rerank=(X, queries))[1]
    assert [sorted(rows) for rows in found] == [np.flatnonzero(row <= 35).tolist() for row in exact]


def test_bad_searches(corpus):
    sketches = cabin.Cabin(64).fit_sketch(corpus.matrix)
    for options, message in [({"k": 0}, "k must"), ({"k": 300}, "1 to 299"), ({"rerank": corpus.matrix[:9]}, "9 rows")]:
        with pytest.raises(ValueError, match=message):
            sketches.nearest(**options)
    with pytest.raises(ValueError, match="different recipes"):
        sketches.nearest(cabin.Cabin(64, 1).fit_sketch(corpus.matrix))
    assert sketches.nearest(sketches[:0])[1].shape == (0, 10)


def test_graph_methods_take_the_graph():
    dense = truth.allele_profiles(90, 300)
    exact = DBSCAN(eps=5, metric="precomputed").fit_predict(truth.hamming(dense))
    graph = cabin.NeighborsTransformer(cabin.ParitySketch(), radius=5, rerank=True)
    assert len(set(exact)) > 1
    np.testing.assert_array_equal(make_pipeline(graph, DBSCAN(eps=5, metric="precomputed")).fit_predict(dense), exact)
    tsne = TSNE(metric="precomputed", init="random", perplexity=5, max_iter=250, random_state=0)
    assert np.isfinite(make_pipeline(cabin.NeighborsTransformer(n_neighbors=16), tsne).fit_transform(dense)).all()


def test_dask_gives_the_same_bits_and_neighbours(corpus, tmp_path):
    distributed, array = pytest.importorskip("distributed"), pytest.importorskip("dask.array")
    X, model = corpus.matrix, cabin.CalibratedSketch(256).fit(corpus.matrix)
    whole = model.sketch(X)
    sp.save_npz(tmp_path / "last.npz", X[200:])
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, distributed.Client(cluster):
        for parts in ([X[:3], X[3:3], X[3:200], tmp_path / "last.npz"], array.from_array(X.toarray(), (17, 200))):
            spread = cabin.DaskSketches(model, parts)
            np.testing.assert_array_equal(spread.gather().packed, whole.packed)
            np.testing.assert_array_equal(spread.nearest(whole[:50], 8), whole.nearest(whole[:50], 8))
