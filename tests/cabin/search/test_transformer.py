import numpy as np
from sklearn.cluster import DBSCAN
from sklearn.manifold import TSNE
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

import cabin
from tests.helpers import truth


def test_graph_methods_take_the_graph():
    dense = truth.allele_profiles(90, 300)
    exact = DBSCAN(eps=5, metric="precomputed").fit_predict(truth.hamming(dense))
    graph = cabin.NeighborsTransformer(cabin.ParitySketch(), radius=5, rerank=True)
    assert len(set(exact)) > 1
    np.testing.assert_array_equal(make_pipeline(graph, DBSCAN(eps=5, metric="precomputed")).fit_predict(dense), exact)
    tsne = TSNE(metric="precomputed", init="random", perplexity=5, max_iter=250, random_state=0)
    assert np.isfinite(make_pipeline(cabin.NeighborsTransformer(n_neighbors=16), tsne).fit_transform(dense)).all()


def test_without_a_sketcher_the_graph_is_exact():
    dense = truth.sequence_types(400)
    ours = cabin.NeighborsTransformer(n_neighbors=4).fit(dense[:300])
    theirs = KNeighborsTransformer(n_neighbors=4, metric="hamming").fit(dense[:300])
    np.testing.assert_allclose(ours.transform(dense).data, 7 * theirs.transform(dense).data)
    exact = DBSCAN(eps=1, min_samples=3, metric="precomputed").fit_predict(truth.hamming(dense))
    graph = cabin.NeighborsTransformer(radius=1).fit_transform(dense)
    assert len(set(exact)) > 2
    np.testing.assert_array_equal(DBSCAN(eps=1, min_samples=3, metric="precomputed").fit_predict(graph), exact)
