"""What pandas and scikit-learn expect of those who take their DataFrames."""

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import ColumnTransformer

import cabin
from tests.helpers import truth

FLAGS = np.random.default_rng(0).random((30, 12)) < 0.4
NAMES = list("lkjihgfedcba")


@pytest.mark.parametrize("dtype", [int, float, bool, "Int8", "boolean", "category", str])
@pytest.mark.parametrize("reference", [None, "mode"])
def test_binsketch_of_a_frame_of_flags_is_that_of_the_array(dtype, reference):
    frame = pd.DataFrame(FLAGS.astype(int), columns=NAMES).astype(dtype)
    expected = cabin.BinSketch(64, reference=reference).fit_sketch(FLAGS)
    sketches = cabin.BinSketch(64, reference=reference).fit_sketch(frame)
    np.testing.assert_array_equal(sketches.distances(), expected.distances())
    np.testing.assert_array_equal(sketches.sketch_like(frame[sorted(NAMES)]).packed, expected.packed)


def test_binem_keeps_each_column_under_its_name():
    frame = pd.DataFrame(truth.sequence_types(40), columns=NAMES[:7])
    model = cabin.BinEm().fit(frame)
    assert list(model.get_feature_names_out()) == NAMES[:7]
    np.testing.assert_array_equal(model.transform(frame.iloc[:, ::-1]).toarray(), model.transform(frame).toarray())


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (pd.RangeIndex(101, 104), ["101", "102", "103"]),
        (pd.RangeIndex(0, 6, 2), ["0", "2", "4"]),
        (pd.RangeIndex(3, name="id"), ["0", "1", "2"]),
        (pd.RangeIndex(3), None),
    ],
)
def test_evenly_spaced_ids_name_the_rows(index, names, tmp_path):
    frame = pd.DataFrame({"a": list("xxy"), "b": list("uvv")}, index)
    found = cabin.Cabin().fit_sketch(frame).row_names
    assert (None if found is None else found.tolist()) == names
    frame.to_parquet(tmp_path / "t.parquet")
    assert cabin.read(tmp_path / "t.parquet").row_names == names


@pytest.mark.parametrize("columns", [range(12), [f" {name}" for name in NAMES]])
@pytest.mark.parametrize("transformer", [cabin.Cabin(8), cabin.BinEm(), cabin.NeighborsTransformer()], ids=repr)
def test_a_column_transformer_can_name_its_output(columns, transformer):
    frame = pd.DataFrame(FLAGS, columns=columns)
    both = ColumnTransformer([("ours", transformer, list(frame.columns[:5]))]).fit(frame)
    assert len(both.get_feature_names_out()) == both.transform(frame).shape[1]
    assert hasattr(both["ours"], "feature_names_in_") == isinstance(frame.columns[0], str)


@pytest.mark.parametrize("model", [cabin.KModes(2), cabin.NeighborsTransformer()], ids=repr)
def test_a_fit_on_sketches_forgets_an_earlier_table(model):
    model.fit(pd.DataFrame(FLAGS, columns=NAMES)).fit(cabin.Cabin(256).fit_sketch(FLAGS))
    assert not hasattr(model, "feature_names_in_") and not hasattr(model, "n_features_in_")


def test_a_binsketch_fitted_without_zeros_does_not_set_one():
    model = cabin.BinSketch(64).fit(pd.DataFrame({"a": [1, None]}))
    assert model.sketch(pd.DataFrame({"a": [1]})).packed.any()
    assert not model.sketch(pd.DataFrame({"a": [0]})).packed.any()
