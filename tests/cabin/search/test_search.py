import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import cabin
from cabin.sketches.source import SketchSource
from tests.helpers import truth
from tests.helpers.sketchers import SKETCHERS
from tests.helpers.truth import assert_sorted_matrix

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


@pytest.mark.parametrize("sketcher", SKETCHERS)
@pytest.mark.parametrize("block", [16, 1024])
def test_search_is_sorting_the_whole_matrix(corpus, sketcher, block, monkeypatch):
    monkeypatch.setattr(SketchSource, "rows_at_a_time", 16 * block)
    monkeypatch.setattr(SketchSource, "queries_at_a_time", block)
    X = sp.vstack([corpus.matrix, corpus.matrix[:40], sp.csr_matrix((15, 500), dtype=int)])
    sketches = sketcher(300).fit_sketch(X)
    matrix = sketches.distances()
    assert_sorted_matrix(sketches.nearest(sketches[::3], 7), matrix[::3], 7)
    assert_sorted_matrix(sketches.nearest(sketches[5], len(sketches)), matrix[5:6], len(sketches))
    np.fill_diagonal(matrix, np.inf)
    assert_sorted_matrix(sketches.nearest(k=7), matrix, 7)
    truth.assert_within(sketches.within(radius=30), matrix, 30)


@given(truth.codes, st.sampled_from(SKETCHERS), st.sampled_from([32, 70, 200]))
def test_any_rows_give_sound_estimates(dense, sketcher, n_bits):
    sketches = sketcher(n_bits).fit_sketch(np.vstack([dense, dense]))
    matrix, positions = sketches.distances(), sketches.recipe.scoring.norms(sketches.packed)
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
