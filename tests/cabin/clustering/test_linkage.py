import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

import cabin
from cabin.clustering.linkage import groups
from cabin.clustering.linkage.earlier import keep_names
from cabin.clustering.linkage.tree import Edges, newick, spanning_tree
from cabin.distances import matrix
from cabin.exact.source import ExactSource
from cabin.inputs.conversion import as_rows
from tests.helpers import truth

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")


def in_order_of_rows(labels):
    numbers = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def check_against_scipy(X, skip_missing):
    distances, thresholds = (truth.hamming_of_called if skip_missing else truth.hamming)(X), [9, 0, 3, 40]
    merges = linkage(squareform(distances), "single")
    model = cabin.SingleLinkage(thresholds, skip_missing=skip_missing, min_called=0).fit(X)
    for threshold, labels in zip(thresholds, model.labels_.T, strict=True):
        assert labels.tolist() == in_order_of_rows(fcluster(merges, threshold, "distance"))
    edges = spanning_tree(as_rows(X), skip_missing)
    assert edges.distances.tolist() == merges[:, 2].tolist() == distances[edges.firsts, edges.seconds].tolist()
    joined = groups.Groups(len(X), [np.inf])
    joined.join(*edges)
    assert not joined.labels().any()


@given(st.integers(2, 40), st.integers(1, 30), st.integers(0, 99), st.booleans())
def test_small_data(n_rows, n_loci, seed, skip_missing):
    check_against_scipy(truth.families(n_rows, n_loci, 3, seed, failing=0.2), skip_missing)


@pytest.mark.parametrize("n_loci", [40, 400])
@pytest.mark.parametrize("skip_missing", [False, True])
def test_many_tiles_and_segments(n_loci, skip_missing, monkeypatch):
    monkeypatch.setattr(groups, "_ROWS_AT_A_TIME", 300)
    monkeypatch.setattr(matrix, "_BLOCK_ENTRIES", 70_000)
    monkeypatch.setattr(ExactSource, "rows_at_a_time", 512)
    check_against_scipy(truth.families(900, n_loci, 30, failing=0.01), skip_missing)


@pytest.mark.parametrize("threshold", [-1, "7", [], [[1]], np.nan, None])
def test_bad_thresholds(threshold):
    with pytest.raises(ValueError, match="threshold"):
        cabin.SingleLinkage(threshold).fit([[1]])


def test_newick():
    edges = Edges(np.array([0, 1, 1]), np.array([1, 2, 3]), np.array([2.0, 0.0, 5.0]))
    assert newick(edges, ["a", "b c", "it's", "(d)"]) == "(a:0,('b c':0,'it''s':0,'(d)':5):2);\n"
    chain = Edges(np.arange(5000), np.arange(1, 5001), np.ones(5000))
    assert newick(chain, None).endswith("5000:1" + "):1" * 4999 + ");\n")


def test_names_outlive_additions_merges_and_splits():
    naming = keep_names([0, 0, 0, 1, 2, 3, 3, 4], ["7", "2", "2", "x", "x", None, "5", None], first_free=9)
    assert naming == (["2", "2", "2", "x", "9", "5", "5", "10"], {"2": ["7"]}, {"x": ["x", "9"]})
