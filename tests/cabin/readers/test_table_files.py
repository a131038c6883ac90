import gzip

import numpy as np
import pandas as pd
import pytest

import cabin
from cabin.readers import reader, text
from tests.helpers import truth

CLEAN = "id,colour,legs,code,town\n" + "".join(
    f"r{n},{['red', 'blue', ''][n % 3]},{n % 4},{['007', '7'][n % 2]},{['Köln', 'Bonn'][n // 6]}\n" for n in range(12)
)
CELLS = np.array([line.split(",")[1:] for line in CLEAN.splitlines()[1:]])


def read(tmp_path, content, name="table.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return cabin.read(tmp_path / name, **options)


def assert_is_the_clean_table(data):
    assert (data.column_names, data.row_names) == (["colour", "legs", "code", "town"], [f"r{n}" for n in range(12)])
    np.testing.assert_array_equal(
        cabin.hamming(data, pd.DataFrame(CELLS, columns=data.column_names)), truth.hamming(CELLS)
    )


SAVED = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode()),
    "decomposed": CLEAN.replace("ö", "o\u0308"),
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")},
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,,,,\n", ",\n")},
    "no last line end": CLEAN[:-1],
    "quotes": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "floats": CLEAN.replace(",1,", ",1.0,"),
    "tokens": CLEAN.replace(",,", ",NA,"),
    **{
        f"above: {top!r}": top + CLEAN
        for top in ("Survey\n", "Survey, 2020\n\n", "Survey,,,,\n", "Who,,What,,\n", "#", "# note\n# ")
    },
    "R": CLEAN[3:],
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_as_people_save_it(tmp_path, form, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 64)
    monkeypatch.setattr(reader, "BATCH_ROWS", 5)
    assert_is_the_clean_table(read(tmp_path, SAVED[form]))


def test_workbooks_and_parquet(tmp_path):
    frame = pd.DataFrame(CELLS, pd.Index([f"r{n}" for n in range(12)], name="id"), ["colour", "legs", "code", "town"])
    frame = frame.replace("", None).astype({"legs": float, "town": "category"})
    frame.to_excel(tmp_path / "table.xlsx", startrow=2, startcol=1)
    frame.to_parquet(tmp_path / "table.parquet")
    for path in list(tmp_path.iterdir()):
        assert_is_the_clean_table(cabin.read(path))
        with pytest.raises(cabin.ReadError, match="cut short or corrupt"):
            read(tmp_path, path.read_bytes()[:-50], path.name)


def test_options(tmp_path):
    data = read(tmp_path, CLEAN, label_column="town", drop=[-2], missing="red")
    assert (data.column_names, data.labels[0], data.matrix[:, 0].nnz) == (["colour", "legs"], "Köln", 4)
    assert read(tmp_path, CLEAN, id_column=False, header=False).matrix.shape == (13, 5)
    turned = read(tmp_path, CLEAN, transpose=True)
    assert (turned.row_names[0], turned.column_names[0]) == ("colour", "r0")
    np.testing.assert_array_equal(cabin.hamming(turned), truth.hamming(CELLS.T))
    assert read(tmp_path, CLEAN.replace("red", "NA"), default_missing=False).matrix[:, 0].nnz == 8


def test_guesses_are_reported(tmp_path):
    notes = " ".join(read(tmp_path, CLEAN.replace(",", ";").encode("cp1252")).notes)
    assert all(guess in notes for guess in ("semicolon", "Windows-125", "line 1 is a header", "'id' holds row names"))
    headless = read(tmp_path, CLEAN.partition("\n")[2])
    assert (headless.matrix.shape, headless.row_names[0]) == ((12, 4), "r0")


BODY = "red,S,y\nblue,M,n\nred,M,y\n" * 10


@pytest.mark.parametrize(
    ("content", "names", "n_rows"),
    [
        ("#colour,size,ok\ngreen,XL,maybe\n" + BODY, "colour size ok", 31),
        ("Survey, March, 2020\ncolour,size,ok\n" + BODY, "colour size ok", 30),
        ("# made by a tool, v1, 2020\n" + BODY, "0 1 2", 30),
        ('colour,size,ok\n"dark,\nred",S,y\n' + BODY, "colour size ok", 31),
        (",0,1\n0,1,1\n1,0,1\n2,1,0\n", "0 1", 3),
        ("sample,101,205\na,1,2\nb,1,3\n", "101 205", 2),
        ("1,5;2,5;3,5\n1,5;2,7;3,5\n1,5;2,5;4,5\n", "0 1 2", 3),
    ],
)
def test_hard_guesses(tmp_path, content, names, n_rows):
    data = read(tmp_path, content)
    assert (data.column_names, data.matrix.shape[0]) == (names.split(), n_rows)


def test_a_saved_pandas_index_is_no_attribute(tmp_path):
    pd.DataFrame({"id": list("abcd"), "x": list("ppqq")}).iloc[[0, 1, 3]].to_parquet(tmp_path / "some")
    data = cabin.read(tmp_path / "some")
    assert (data.row_names, data.column_names) == (["a", "b", "d"], ["x"])


def test_sketches_remember_how_their_file_was_read(tmp_path):
    sketches = cabin.Cabin(256).fit_sketch(read(tmp_path, CLEAN, missing="red"))
    sketches.save(tmp_path / "saved")
    frame = pd.DataFrame(CELLS, columns=["colour", "legs", "code", "town"])
    np.testing.assert_array_equal(cabin.load_sketches(tmp_path / "saved").sketch_like(frame).packed, sketches.packed)


def test_allele_calls(tmp_path):
    profile = "FILE\ta\tb\nx\t5\tLNF\ny\tINF-5\tNIPH\nz\t6\t1\n"
    assert cabin.hamming(read(tmp_path, profile), skip_missing=False)[0].tolist() == [0, 0, 2]
    assert cabin.hamming(read(tmp_path, profile, alleles=False))[0].tolist() == [0, 2, 2]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN[:-9], {}, "line 13.*ragged or cut short"),
        (CLEAN.replace("r4,", "r4,x,"), {}, "line 6.*6 fields"),
        (CLEAN.replace("r0,red,", "r0,"), {}, "line 2"),
        (CLEAN.partition("\nr0,")[2], {}, "line 1.*ragged"),
        (CLEAN.replace("r7,", 'r7,"'), {}, "line 9.*quote"),
        (CLEAN.replace("r7", "\0\0"), {}, "line 9.*binary"),
        (CLEAN.encode().replace(b"r9", b"\xff9"), {"encoding": "utf-8"}, "`encoding`"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "cut short"),
        ("a;b,c\n1;2,3\n4;5,6\n", {}, "`separator`"),
        ("Survey,,,,\n" + CLEAN.partition("\n")[2], {}, "line 1.*title or a row"),
        (CLEAN.replace("r2", '"r2').replace("r9", '"r9'), {}, "line 4.*stray quote"),
        ("", {}, "empty"),
        ("name,colour\n", {}, "no rows"),
        (b"\x80\x04\x95", {}, "pickle"),
        (CLEAN, {"drop": "size"}, "no column 'size'.*colour"),
        (CLEAN, {"sheet": "one"}, "`sheet` does not apply"),
    ],
)
def test_damage_is_refused_with_its_place(tmp_path, content, options, message):
    with pytest.raises(cabin.ReadError, match=message):
        read(tmp_path, content, **options)
