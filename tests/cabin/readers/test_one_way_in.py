"""A file and its table in memory give one answer, and whatever comes later follows the first."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow
import pytest

import cabin
from tests.helpers import truth
from tests.helpers.files import CASES, read_text

pytestmark = pytest.mark.filterwarnings("ignore:.*left out", "ignore:Under 75%", "ignore:.*for the rows' names")
FILES = [
    "alleles_starred.tsv", "alleles_zero.tsv", "alleles_with_country.tsv", "mlst_report.tsv", "scheme_profiles.tsv",
    "limesurvey.csv", "google_forms_same_second.csv", "weights_and_remarks.csv", "multi_select.csv", "stata_dots.csv",
    "typed_by_hand.csv", "slash_genotypes.csv", "letter_case_is_genotype.csv", "hex_hashes.csv", "umis.tsv",
    "integer_hashes.csv", "id_in_the_middle.csv", "five_named_rows.csv", "trailing_separator.csv",
]  # fmt: skip
FORMS = {
    "pandas": lambda frame: frame,
    "indexed": lambda frame: frame.set_index(frame.columns[0]) if frame.columns[0] in ("FILE", "ST", "id") else frame,
    "arrow": pyarrow.Table.from_pandas,
    "polars": pl.from_pandas,
    "dicts": lambda frame: frame.to_dict("records"),
}
SURVEY = pd.DataFrame(
    {
        "id": [f"p{n}" for n in range(6)],
        "when": pd.date_range("2024-05-01 10:00", periods=6, freq="7h"),
        "state": ["GA", "NY", "AG", "TX", "NY", "TX"],
        "uses": ["bus;bike", "bike;bus", "car", "bus", "car;bus", None],
        "rooms": [1, 2, 2, 0, None, 3],
    }
)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FILES)
def test_a_file_and_its_table_give_one_answer(name, form):
    frame = pd.read_csv(CASES / name, sep="\t" if name.endswith("tsv") else ",")
    data, table = cabin.read(CASES / name), FORMS[form](frame)
    np.testing.assert_array_equal(cabin.hamming(table), cabin.hamming(data))
    np.testing.assert_array_equal(cabin.hamming(table, data), cabin.hamming(data))
    assert cabin.read(table).row_names == data.row_names


@pytest.mark.parametrize("name", ["qualtrics.csv", "units_and_total.csv"])
def test_a_table_loses_rows_only_through_read(name):
    frame = pd.read_csv(CASES / name)
    with pytest.raises(ValueError, match="rows that are no data"):
        cabin.hamming(frame)
    np.testing.assert_array_equal(cabin.hamming(cabin.read(frame)), cabin.hamming(cabin.read(CASES / name)))


def queries(tmp_path):
    row = SURVEY.iloc[[0], ::-1].assign(further="x", uses="BUS")
    yield from (row, row.iloc[0], row.iloc[0].to_dict(), row.to_dict("records"), row.to_dict("list"))
    yield from (pl.from_pandas(row), read_text(tmp_path, "q.csv", row.to_csv(index=False), header=True))


def test_a_query_follows_the_first_table_in_any_form(tmp_path):
    """Alone, its state would be a genotype and its set a category."""
    index, sketches = cabin.Index(SURVEY), cabin.sketch(SURVEY, "parity", 4000)
    index.save(tmp_path / "saved")
    expected = [1, 3, 4, 2, 3, 3]
    for query in queries(tmp_path):
        assert cabin.hamming(query, SURVEY).tolist() == cabin.hamming(SURVEY, query).T.tolist() == [expected]
        assert cabin.Index.load(tmp_path / "saved").nearest(query, 6).distances.tolist() == [sorted(expected)]
        assert sketches.sketch_like(query).distances(sketches).round().tolist() == [expected]
    with pytest.raises(ValueError, match="lacks 'rooms'"):
        index.nearest({"state": "GA", "uses": "bus", "room": 1}, 1)


def test_one_row_of_a_matrix_is_a_query():
    X = truth.sequence_types(50)
    for row in (X[3], X[3].tolist()):
        assert cabin.Index(X).nearest(row, 1).distances.tolist() == [[0]]
        np.testing.assert_array_equal(cabin.hamming(row, X), truth.hamming(X[3:4], X))


def test_a_file_that_has_changed_is_not_read_again(tmp_path):
    query = read_text(tmp_path, "q.csv", SURVEY[:1].to_csv(index=False), header=True)
    SURVEY[1:2].to_csv(tmp_path / "q.csv")
    with pytest.raises(ValueError, match="changed or gone"):
        cabin.Index(SURVEY).nearest(query, 1)


def test_partitions_follow_one_decision():
    pytest.importorskip("dask")
    parts = [SURVEY[:1], SURVEY[1:1], SURVEY[1:3], SURVEY[3:]]
    assert cabin.DaskIndex(parts).nearest(k=3).to_frame().equals(cabin.Index(SURVEY).nearest(k=3).to_frame())


@pytest.mark.parametrize("form", ["pandas", "arrow", "polars"])
def test_estimators_take_a_table_whose_columns_are_not_all_compared(form):
    table = FORMS[form](SURVEY)
    model = cabin.KModes(2).fit(table)
    assert model.feature_names_in_.tolist() == list(SURVEY)
    np.testing.assert_array_equal(model.predict(SURVEY.iloc[:, ::-1]), model.labels_)
    assert {"state", "rooms", "uses: bus"} < set(model.cluster_centers_)
    binary = cabin.BinEm().fit(table)
    assert len(binary.get_feature_names_out()) == binary.transform(table).shape[1] == 5
