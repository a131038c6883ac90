"""Files as other programs write them, and files that are not read."""

import datetime
import gzip
import io
import zipfile

import h5py
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import scipy.io

import cabin
from tests.helpers import truth
from tests.helpers.files import FIXTURES, read_text

OLD = FIXTURES / "read_by_0.1.0"
ARFF_HEADER = """% A comment
@RELATION 'a b'
@attribute 'the sky' {clear, 'light, rain', NA, '?'}
@ATTRIBUTE n numeric % of days
@attribute note string
@data
"""
DENSE_ARFF = ARFF_HEADER + "clear,0,x\n'light, rain', 2.0, 'it\\'s'\nNA,?,x % why\n'?',2,\"it's\",{3}\n?,0,x\n"
SPARSE_ARFF = (
    ARFF_HEADER + "{2 x}\n{0 'light, rain', 1 2,2 \"it's\"}\n{0 NA,1 ?,2 x}\n{0 '?',1 2,2 'it\\'s'}, {3}\n?,0,x"
)


@pytest.mark.parametrize("content", [DENSE_ARFF, SPARSE_ARFF, gzip.compress(DENSE_ARFF.encode(), mtime=0)])
def test_arff(tmp_path, content):
    data = read_text(tmp_path, "no_suffix", content)
    cells = np.array([[1, 1, 1], [2, 2, 2], [3, 0, 1], [4, 2, 2], [0, 1, 1]])
    assert data.column_names == ["the sky", "n", "note"]
    np.testing.assert_array_equal(data.matrix.toarray() == 0, cells == 0)
    np.testing.assert_array_equal(cabin.hamming(data, read_text(tmp_path, "d.arff", DENSE_ARFF)), truth.hamming(cells))


@pytest.mark.parametrize("row", ["clear,1", "'clear,1,x", "{3 x}", "{1 2, 1 3}", "{1 2"])
def test_a_bad_row_of_arff(tmp_path, row):
    with pytest.raises(cabin.ReadError, match="line 7"):
        read_text(tmp_path, "a.arff", ARFF_HEADER + row)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("#NEXUS\nbegin data;\n", "NEXUS.*FASTA"),
        (gzip.compress(b"BCF\x02\x02rest", mtime=0), "BCF.*bcftools"),
        (b"$FL2@(#) SPSS DATA FILE", "SPSS.*CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "Excel.*xlsx"),
        ("@read1\nACGT\n+\nIIII\n", "FASTQ"),
        ('{"a":1,"b":2}\n{"a":1,"b":3}\n', "JSON"),
        ("<!DOCTYPE html>\n<html>\n<p>Not found</p>\n", "HTML"),
        (b"%PDF-1.4\n", "PDF"),
        ("(a:1,(b:2,c:3):1);\n", "Newick"),
        ("Here are the files that you asked for\nThey came late, and I am sorry\nWrite if one will not open\n", "text"),
    ],
)
@pytest.mark.parametrize("name", ["file", "file.csv"])
def test_what_is_not_read_is_named(tmp_path, content, message, name):
    with pytest.raises(cabin.ReadError, match=message):
        read_text(tmp_path, name, content)


def test_loom_is_named(tmp_path):
    with h5py.File(tmp_path / "a.loom", "w") as file:
        file["matrix"], file["row_attrs/Gene"], file["col_attrs/CellID"] = [[1]], [b"g"], [b"c"]
    with pytest.raises(cabin.ReadError, match=r"loom.*h5ad"):
        cabin.read(tmp_path / "a.loom")


def test_a_10x_matrix_beside_its_barcodes():
    data, cells = cabin.read(OLD / "matrix.mtx"), [[1, 2, 0], [0, 2, 3]]
    assert (data.row_names, data.column_names) == (["AAC-1", "AAG-1"], ["g1", "g2", "g3"])
    # --transpose has always been the way to its cells.
    assert (
        data.matrix.toarray().tolist()
        == cabin.read(OLD / "matrix.mtx", transpose=True).matrix.toarray().tolist()
        == cells
    )
    assert cabin.read(OLD / "matrix.mtx", format="mtx").matrix.shape == (3, 2)


@pytest.mark.parametrize("layout", ["nullable", "referenced", "unreferenced", "records"])
def test_h5ad_labels(tmp_path, layout):
    codes, names = np.array([1, -1, 0], np.int8), [b"a", b"b", b"c"]
    with h5py.File(tmp_path / "a.h5ad", "w") as file:
        file["X"] = np.eye(3)
        if layout == "records":
            file["obs"] = np.array(list(zip(names, codes, strict=True)), [("index", "S1"), ("kind", "i1")])
            file["uns/kind_categories"] = [b"5", b"7"]
        elif layout == "nullable":
            file["obs/_index"], file["obs/kind/values"], file["obs/kind/mask"] = names, [7, 5, 5], codes < 0
        else:
            file["obs/_index"], file["obs/kind"], file["obs/__categories/kind"] = names, codes, [b"5", b"7"]
            if layout == "referenced":
                file["obs/kind"].attrs["categories"] = file["obs/__categories/kind"].ref
    data = cabin.read(tmp_path / "a.h5ad", label_column="kind")
    assert (data.row_names, data.labels.tolist()) == (["a", "b", "c"], ["7", "", "5"])


def test_hidden_sheets_and_strict_workbooks(tmp_path):
    assert cabin.read(OLD / "hidden.xlsx", sheet="lookup").row_names == ["h1", "h2", "h3"]
    strict = io.BytesIO()
    with zipfile.ZipFile(OLD / "hidden.xlsx") as usual, zipfile.ZipFile(strict, "w") as archive:
        for name in usual.namelist():
            part = usual.read(name)
            for kind in (b"spreadsheetml", b"officeDocument"):
                part = part.replace(b"schemas.openxmlformats.org/%b/2006" % kind, b"purl.oclc.org/ooxml/%b" % kind)
            archive.writestr(name, part)
    for data in (cabin.read(OLD / "hidden.xlsx"), read_text(tmp_path, "strict.xlsx", strict.getvalue())):
        assert (data.row_names, cabin.hamming(data)[0].tolist()) == (["a", "b", "c"], [0, 1, 2])


def test_a_partitioned_parquet_folder(tmp_path):
    frame = pd.DataFrame({"id": list("abcde"), "x": list("ppqqp"), "town": ["A/B", "007", "7", "A/B", None]})
    frame.to_parquet(tmp_path / "parts", partition_cols=["town"])
    (tmp_path / "parts/_SUCCESS").touch()
    data = cabin.read(tmp_path / "parts")
    frame = frame.set_index("id").loc[data.row_names]
    assert sorted(data.row_names) == list("abcde") and not cabin.hamming(data, frame).diagonal().any()
    pd.DataFrame({"id": ["f"], "y": [1]}).to_parquet(tmp_path / "parts/town=7/z.parquet")
    with pytest.raises(cabin.ReadError, match="columns x, y"):
        cabin.read(tmp_path / "parts")


@pytest.mark.parametrize(
    "kind", [pyarrow.time64("ns"), pyarrow.timestamp("ns"), pyarrow.timestamp("ns", "UTC"), pyarrow.duration("ns")]
)
def test_nanoseconds(tmp_path, kind):
    times = pyarrow.array([1, 2, 1, None, 0], kind)
    pyarrow.parquet.write_table(pyarrow.table({"t": times, "x": list("ppppp")}), tmp_path / "t")
    assert cabin.hamming(cabin.read(tmp_path / "t", columns="*"))[0].tolist() == [0, 1, 0, 1, 1]


def test_coarse_times_are_spelled_as_python_does(tmp_path):
    times = [datetime.time(1, 2, 3), datetime.time(1, 2, 3, 500_000)]
    pyarrow.parquet.write_table(pyarrow.table({"t": pyarrow.array(times, pyarrow.time64("ns"))}), tmp_path / "t")
    assert not cabin.hamming(cabin.read(tmp_path / "t", columns="t"), pd.DataFrame({"t": times})).diagonal().any()


def test_lists_are_compared_in_full():
    assert cabin.hamming(cabin.read(OLD / "lists.parquet", kinds={"list": "category"}))[0, 1] == 1
    cells = [np.array([0.1234567891]), np.array([0.1234567892]), {"a": np.arange(2000)}, {"a": np.arange(2000) % 1000}]
    cells[3]["a"][-3:] += 1000
    np.testing.assert_array_equal(
        cabin.hamming(cabin.read(pd.DataFrame({"x": cells}), kinds={"x": "category"})), 1 - np.eye(4)
    )


@pytest.mark.parametrize(
    ("content", "options", "labels", "rows"),
    [
        ("1:0.5 1:3 2:nan\n-1:2 2:4\n", {}, ["1", "-1"], [[3, 0], [0, 4]]),
        ("1:2 1:3 2:1\n0:1 2:4\n", {}, ["1", "0"], [[3, 1], [0, 4]]),
        ("1:2 2:3\n1:1\n", {}, ["", ""], [[2, 3], [1, 0]]),
        ("1:2 2:3\n1:1\n", {"weighted_labels": True}, ["1", "1"], [[0, 3], [0, 0]]),
    ],
)
def test_svmlight_weights(tmp_path, content, options, labels, rows):
    data = read_text(tmp_path, "no_suffix", content, **options)
    assert (data.labels.tolist(), data.matrix.toarray().tolist()) == (labels, rows)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_arrays(tmp_path, symmetry):
    square = np.random.default_rng(0).integers(3, size=(5, 5))
    array = {"general": square[:3], "symmetric": square + square.T, "skew-symmetric": square - square.T}[symmetry]
    scipy.io.mmwrite(tmp_path / "a.mtx", array, symmetry=symmetry)
    np.testing.assert_array_equal(cabin.read(tmp_path / "a.mtx").matrix.toarray(), array)


def test_matrix_market_nan_and_huge_sizes(tmp_path):
    for form, body in (("coordinate", "1 2 2\n1 1 nan\n1 2 3\n"), ("array", "1 2\n-NaN\n3\n")):
        data = read_text(tmp_path, "a.mtx", f"%%MatrixMarket matrix {form} real general\n{body}")
        assert data.matrix.toarray().tolist() == [[0, 3]]
    with pytest.raises(cabin.ReadError, match="declares 900,000 × 900,000"):
        read_text(tmp_path, "a.mtx", "%%MatrixMarket matrix array real general\n900000 900000\n1\n")
