"""CalibratedSketch, against true distances."""

import numpy as np
import pytest
import scipy.sparse as sp

import cabin
from baselines.density_only import DensityOnly
from cabin.sketches.calibrated import blending
from cabin.sketches.calibrated.encoding import MOST_LOAD
from experiments.suite.neighbours.measure import near_duplicates
from tests.helpers import truth

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


def test_calibrated_beats_cabin_and_row_lengths_on_held_out_rows(halves):
    fitted, held_out = halves

    def score(sketcher, n_bits):
        sketches = sketcher(n_bits).fit(fitted).sketch(held_out.X)
        assert sketches.packed.shape[1] == -(-n_bits // 8)
        return held_out.score(sketches.distances())

    ours, paper, lengths = score(cabin.CalibratedSketch, 1000), score(cabin.Cabin, 1000), DensityOnly(1, 0)
    assert ours["rmse"] < 0.3 * paper["rmse"]
    assert ours["recall_at_10"] > max(0.6, paper["recall_at_10"])
    assert (
        score(cabin.CalibratedSketch, 100)["rmse"]
        < held_out.score(lengths.distances(lengths.embed(held_out.X)))["rmse"]
    )


def test_calibrated_is_no_worse_on_near_duplicates(halves):
    fitted, X = halves[0], halves[1].X
    copies = near_duplicates(X, 0.1, np.random.default_rng(0))
    models = [sketcher(1000).fit(fitted) for sketcher in (cabin.CalibratedSketch, cabin.Cabin)]
    ours, paper = (
        truth.rmse((m.sketch(X).distances(m.sketch(copies)) - cabin.hamming(X, copies)).diagonal()) for m in models
    )
    assert ours <= paper


def test_calibrated_copes_with_unseen_and_very_long_rows(corpus):
    model = cabin.CalibratedSketch(1000).fit(sp.hstack([corpus.matrix, sp.csr_matrix((300, 300_000), dtype=int)]))
    dense = np.zeros((7, 300_500), np.int16)
    dense[:3, 1000:71_000], dense[2, 1000:71_000:5], dense[3, 100_000:] = 999, 998, 1
    dense[4:6, 600:700], dense[5, 600:620] = 77, 78
    estimates, exact = model.sketch(dense).distances(), truth.hamming(dense)
    assert estimates[0, 1] == 0
    np.testing.assert_allclose(estimates[:, 3], exact[:, 3], rtol=0.02)
    np.testing.assert_allclose(estimates[[0, 4], [2, 5]], exact[[0, 4], [2, 5]], rtol=0.45)


def test_calibrated_is_exact_where_every_element_gets_a_bit():
    dense = np.random.default_rng(0).integers(4, size=(200, 20))
    np.testing.assert_array_equal(cabin.CalibratedSketch(512).fit_sketch(dense).distances(), truth.hamming(dense))
    with pytest.raises(ValueError, match="at least 32"):
        cabin.CalibratedSketch(31).fit(dense)


def test_distinct_rows_of_a_narrow_table_are_never_given_as_equal():
    dense = np.unique(np.random.default_rng(0).integers(1, 4, (9000, 30)), axis=0)
    assert cabin.CalibratedSketch(1024).fit_sketch(dense).nearest(k=1)[0].min() >= 1


def test_calibrated_bits_do_not_depend_on_the_memo_of_columns(corpus):
    model = cabin.CalibratedSketch(256).fit(corpus.matrix)
    one_by_one = cabin.Sketches.concatenate(model.sketch(corpus.matrix[row]) for row in range(300))
    np.testing.assert_array_equal(model.sketch(sp.vstack([corpus.matrix] * 3)).packed[:300], one_by_one.packed)
    assert len(model.recipe_._memos) == 2


def test_the_crowding_curve_is_as_near_to_its_formula_as_it_says():
    loads = np.linspace(0.01, MOST_LOAD, 100)
    np.testing.assert_allclose(np.polyval([*blending._CROWDING[::-1], 1], loads), np.expm1(loads) / loads, rtol=0.03)
