"""DataFrames, and the reference row that makes them sparse."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import cabin
from cabin.data.categories import code_of, column_attributes
from cabin.data.reference import commonest_values, departures
from cabin.inputs.conversion import as_rows
from tests.helpers import truth

SKETCHERS = [cabin.Cabin, cabin.CalibratedSketch, cabin.ParitySketch]


@pytest.fixture(scope="module")
def frame():
    values = np.random.default_rng(0).choice(["a", "b", "0", "007", "7", None], (80, 12), p=[0.5] + [0.1] * 5)
    return pd.DataFrame(values, columns=[f"q{n}" for n in range(12)])


def test_distances_match_the_text(frame):
    np.testing.assert_array_equal(cabin.hamming(frame), truth.hamming(frame.fillna("").to_numpy()))


@pytest.mark.parametrize("sketcher", SKETCHERS)
def test_row_and_column_order_do_not_matter(frame, sketcher):
    shuffled = frame.sample(frac=1, random_state=0).iloc[:, ::-1]
    first, second = (sketcher(256, reference="mode").fit_sketch(table) for table in (frame, shuffled))
    assert first.recipe == second.recipe
    np.testing.assert_array_equal(first.packed[shuffled.index], second.packed)
    assert second.row_names.tolist() == list(map(str, shuffled.index))


def test_one_category_however_it_is_stored():
    columns = [[1, 0, 1], [1.0, 0.0, 1.0], ["1", " 0 ", "1.00"], pd.array([1, 0, 1], "Int8"), pd.Categorical([1, 0, 1])]
    tables = [pd.DataFrame({"x": column}) for column in columns]
    assert all(cabin.hamming(tables[0], table).diagonal().sum() == 0 for table in tables)
    with_blank = pd.DataFrame({"x": [1, None, 0]})
    assert cabin.hamming(tables[0], with_blank).tolist() == [[0, 1, 1], [1, 1, 0], [0, 1, 1]]
    assert cabin.hamming(with_blank, pd.DataFrame({"x": ["NA", "?", "01"]}))[:2].tolist() == [[1, 1, 1], [0, 0, 1]]


def test_golden_codes():
    assert (code_of("red"), column_attributes(["colour"])[0]) == (
        truth.text_hash("red", 52),
        truth.text_hash("colour", 62),
    )
    assert code_of("red") == 2872476861919614


def test_other_columns_and_matrices_are_refused(frame):
    model = cabin.Cabin(64).fit(frame)
    with pytest.raises(ValueError, match="lacks 'q0' and also has 'z'"):
        model.sketch(frame.rename(columns={"q0": "z"}))
    with pytest.raises(ValueError, match="table cannot be compared with a matrix"):
        model.sketch(np.ones((2, 12)))
    with pytest.raises(ValueError, match="other reference"):
        model.sketch(frame).distances(cabin.Cabin(64, reference="mode").fit_sketch(frame))


@given(truth.codes)
def test_departures_keep_every_distance_and_are_the_sparsest(dense):
    rows = as_rows(dense)
    sparse = departures(rows, commonest_values(rows)).to_csr().toarray()
    np.testing.assert_array_equal(truth.hamming(sparse), truth.hamming(dense))
    assert np.count_nonzero(sparse) == sum(len(c) - np.unique(c, return_counts=True)[1].max() for c in dense.T)


def test_the_reference_rescues_dense_near_duplicates():
    dense = truth.allele_profiles(100, 2000)
    exact = truth.hamming(dense)
    np.testing.assert_array_equal(cabin.hamming(dense), exact)
    np.testing.assert_array_equal(cabin.hamming(dense[:5] * 0, dense), truth.hamming(dense[:5] * 0, dense))
    with pytest.warns(cabin.SaturationWarning, match='reference="mode"'):
        cabin.Cabin(128).fit_sketch(dense).distances()
    assert np.abs(cabin.Cabin(128, reference="mode").fit_sketch(dense).distances() - exact).mean() < 8


def test_centres_are_in_the_tables_own_words():
    table = pd.DataFrame({"colour": ["red", "red", "blue", "blue"], "legs": [0, 0, 4, 4], "note": [None] * 3 + ["x"]})
    model = cabin.KModes(2, init=[0, 2]).fit(table)
    assert model.cluster_centers_.astype(object).fillna("").to_numpy().tolist() == [["red", 0, ""], ["blue", 4, ""]]
    assert model.predict(table.iloc[::-1, ::-1]).tolist() == [1, 1, 0, 0]
