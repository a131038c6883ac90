import pickle
import warnings

import numba
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import cabin
from tests.helpers import truth

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


def test_golden_vectors():
    # The first is SplitMix64's published first output for seed 0.
    assert truth.mix(truth.GOLDEN) == 0xE220A8397B1DCDAF
    row = [[1, 0, 2, 3, 1, 1, 0, 40, 5, 1, 2, 2, -1, 7, 0, 1]]
    golden = {0: "5080c00084840000", 2**64 - 1: "0900004000001000"}
    for seed, bits in golden.items():
        assert cabin.Cabin(60, seed).fit_sketch(row).packed.tobytes().hex() == bits
        assert np.packbits(truth.cabin_bits(np.array(row), 60, seed), bitorder="little").tobytes().hex() == bits


@pytest.mark.parametrize("n_bits", [2, 63, 64, 1000, 3000])
@pytest.mark.parametrize("ones", [0.03, 1.5])
def test_cham_is_the_formula_across_tile_edges(n_bits, ones):
    X = sp.random(530, 4 * n_bits, density=ones / 4, random_state=0, data_rvs=np.ones).tocsr()
    model = cabin.Cabin(n_bits).fit(X)
    s, bits = model.sketch(X), model.transform(X)
    picked = [0, 15, 16, 255, 256, 257, 511, 512, 529]
    expected = truth.cham(bits[picked], bits)
    whole = cabin.cham(s)
    assert whole.dtype == np.float32
    np.testing.assert_allclose(whole[picked], expected, rtol=1e-4, atol=2e-3)
    np.testing.assert_array_equal(whole, whole.T)
    np.testing.assert_array_equal(s.distances(s[:]), whole)
    np.testing.assert_array_equal(s[:3].distances(s), whole[:3])
    np.testing.assert_array_equal(s.distances(s[:3]), whole[:, :3])


@given(truth.codes, st.integers(1, 130), st.integers(0, 2**64 - 1))
def test_estimates_are_finite_non_negative_and_zero_for_equal_rows(dense, n_bits, seed):
    estimates = cabin.Cabin(n_bits, seed).fit_sketch(np.vstack([dense, dense])).distances()
    assert np.isfinite(estimates).all() and (estimates >= 0).all()
    assert not np.diagonal(estimates, len(dense)).any()


def test_bits_do_not_depend_on_batches_or_threads(corpus):
    X = sp.vstack([corpus.matrix] * 30).tocsr()
    model = cabin.Cabin(500, 7).fit(X)
    whole = model.sketch(X)
    pieces = cabin.Sketches.concatenate(model.sketch(X[start : start + 77]) for start in range(0, 9000, 77))
    np.testing.assert_array_equal(pieces.packed, whole.packed)
    threaded = whole[:900].distances(), cabin.hamming(X[:900])
    numba.set_num_threads(1)
    try:
        np.testing.assert_array_equal(model.sketch(X).packed, whole.packed)
        np.testing.assert_array_equal(whole[:900].distances(), threaded[0])
        np.testing.assert_array_equal(cabin.hamming(X[:900]), threaded[1])
    finally:
        numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)


def test_cabin_is_binsketch_of_binem(corpus):
    binary = cabin.BinEm(5).fit_transform(corpus.matrix)
    two_steps, one_step = cabin.BinSketch(300, 5).fit_sketch(binary), cabin.Cabin(300, 5).fit_sketch(corpus.matrix)
    np.testing.assert_array_equal(two_steps.packed, one_step.packed)
    np.testing.assert_array_equal(2 * two_steps.distances(), one_step.distances())


def test_slicing_and_joining(corpus):
    s = cabin.Cabin(100).fit_sketch(corpus.matrix)
    assert s.packed.shape == (300, 13) and s[::2].packed.flags.c_contiguous
    np.testing.assert_array_equal((s[:10] + s[-1] + s[[4, 2]]).packed, s.packed[[*range(10), -1, 4, 2]])
    assert len(s[np.arange(300) < 7]) == 7
    assert s[:0].distances(s).shape == (0, 300) and s.distances(s[:0]).shape == (300, 0)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(s)).distances(s), s.distances())
    with pytest.raises(IndexError, match="rows only"):
        s[1, 2]


@pytest.mark.parametrize("other", [cabin.Cabin(64, 1), cabin.Cabin(63, 0), cabin.BinSketch(64, 0)])
def test_other_recipes_are_refused(corpus, other):
    a, b = cabin.Cabin(64, 0).fit_sketch(corpus.matrix), other.fit_sketch(corpus.matrix)
    for combine in (cabin.cham, lambda a, b: a + b):
        with pytest.raises(ValueError, match="different recipes"):
            combine(a, b)


def test_saturation_warns_once_with_a_size_that_would_do(corpus):
    s = cabin.Cabin(16).fit_sketch(corpus.matrix)
    with pytest.warns(cabin.SaturationWarning, match="n_bits=512 would do") as caught:
        s[:100].distances(s)
        s[100:].distances(s)
    assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        cabin.Cabin(512).fit_sketch(corpus.matrix).distances()


@pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")
@pytest.mark.parametrize("sketcher", [cabin.Cabin, cabin.CalibratedSketch, cabin.ParitySketch])
def test_95_percent_intervals_cover(halves, sketcher):
    fitted, X, exact = halves[0], halves[1].X[:300], halves[1].exact[:300, :300]
    covered = []
    for seed in range(3):
        sketches = sketcher(2000 if sketcher is cabin.ParitySketch else 1000, seed).fit(fitted).sketch(X)
        spread = sketches.standard_errors()
        covered += list((np.abs(sketches.distances() - exact) <= 1.96 * spread)[np.triu(np.isfinite(spread), 1)])
    assert 0.90 <= np.mean(covered) <= 0.99
