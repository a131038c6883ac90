"""ParitySketch, against its specification and true distances."""

import numpy as np
import pandas as pd
import pytest

import cabin
from tests.helpers import truth
from tests.helpers.files import outside_file

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


@pytest.mark.parametrize("cell_bits", [1, 3, 5, 8])
def test_parity_follows_its_specification(corpus, cell_bits):
    dense, m = corpus.matrix[:20].toarray(), 1003 // cell_bits
    cells = np.zeros((20, m), int)
    for row, column in zip(*np.nonzero(dense), strict=True):
        cells[row, truth.pi(7, column, m)] ^= (
            truth.combine(truth.attribute_hash(7, column), dense[row, column]) >> 64 - cell_bits
        )
    sketches = cabin.ParitySketch(1003, 7, cell_bits=cell_bits).sketch(dense)
    bits = (cells[:, :, None] >> np.arange(cell_bits) & 1).reshape(20, -1)
    np.testing.assert_array_equal(truth.unpack(sketches.packed, m * cell_bits), bits)
    expected = np.log(1 - truth.hamming(cells) / (m * (1 - 2.0**-cell_bits))) / np.log(1 - 1 / m)
    np.testing.assert_allclose(sketches.distances(), expected, rtol=1e-5)


@pytest.mark.parametrize("real", [False, True])
def test_parity_measures_near_allele_profiles(real):
    data = cabin.read(outside_file("../formats/cgmlst_100.tab")) if real else truth.allele_profiles(200, 3000)
    exact = cabin.hamming(data, skip_missing=False)
    models = [cabin.ParitySketch(1000, seed, skip_missing=False) for seed in range(5)]
    errors = [(model.sketch(data).distances() - exact)[np.triu(exact <= 20, 1)] for model in models]
    assert truth.rmse(errors) < 1.2


def test_parity_says_when_a_pair_is_out_of_range():
    dense = np.random.default_rng(0).integers(1, 9, (40, 3000))
    dense[1] = dense[0]
    model = cabin.ParitySketch(1000)
    sketches = model.fit_sketch(dense)
    with pytest.warns(cabin.SaturationWarning, match="beyond the range"):
        assert (sketches.distances()[0, 2:] == model.max_distance_).all()
    assert np.isinf(sketches.standard_errors()[0]).tolist() == [False] * 2 + [True] * 38
    with pytest.warns(cabin.SaturationWarning):
        model.sketch(dense).nearest(k=2)


@pytest.mark.parametrize("reference", [None, "mode"])
@pytest.mark.parametrize(
    ("data", "values"),
    [
        (np.array([[1, 2], [1, 3], [1, 0]]), [5, 0, 1]),
        (pd.DataFrame({0: list("aab"), 1: list("xyz")}), ["q", None, "a"]),
    ],
)
def test_an_update_equals_sketching_again(data, values, reference):
    data, model = data.copy(), cabin.ParitySketch(64, reference=reference).fit(data)
    sketches, cells = model.sketch(data), getattr(data, "iloc", data)
    for value in values:
        model.update(sketches, 1, 0, cells[1, 0], value)
        cells[1, 0] = value
        np.testing.assert_array_equal(sketches.packed, model.sketch(data).packed)


def test_by_element_follows_its_specification_and_measures_near_pairs_better():
    dense = truth.allele_profiles(60, 300)
    sketches = cabin.ParitySketch(2000, 7, by_element=True).sketch(dense)
    attributes = [truth.attribute_hash(7, column) for column in range(300)]
    flipped = [(hashed >> 32) * 2000 >> 32 for hashed in (*attributes, *map(truth.combine, attributes, dense[0]))]
    np.testing.assert_array_equal(truth.unpack(sketches.packed, 2000)[0], np.bincount(flipped, minlength=2000) % 2)
    by_element, by_cell = (
        truth.rmse(
            [
                cabin.ParitySketch(2000, seed, by_element=flag).sketch(dense).distances() - truth.hamming(dense)
                for seed in range(9)
            ]
        )
        for flag in (True, False)
    )
    assert by_element < by_cell


@pytest.mark.parametrize("by_element", [False, True])
@pytest.mark.parametrize("n_bits", [100, 300, 1000])
@pytest.mark.filterwarnings("ignore:Some pairs are beyond")
def test_a_finite_interval_covers_however_far_the_pairs_are(by_element, n_bits):
    rng = np.random.default_rng(0)
    reach = cabin.ParitySketch(n_bits, by_element=by_element).fit([[1]]).max_distance_
    for share in (0.7, 0.9, 1.1, 2):
        dense = rng.integers(1, 9, (150, 20_000), np.int8) * (rng.random((150, 20_000)) < share * reach / 40_000)
        sketches = cabin.ParitySketch(n_bits, by_element=by_element).sketch(dense)
        spread = sketches.standard_errors()
        is_covered = np.abs(sketches.distances() - cabin.hamming(dense)) <= 1.96 * spread
        covered = is_covered[np.triu(np.isfinite(spread), 1)]
        assert (~covered).sum() <= 0.07 * len(covered) + 1
        assert len(covered) > 1000 if share < 0.8 and n_bits == 1000 else share < 2 or not len(covered)
