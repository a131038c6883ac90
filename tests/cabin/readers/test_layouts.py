"""Which rows and columns of a table are data, and what its cells mean."""

import numpy as np
import pytest

import cabin
from cabin.readers.tables import delimited, reader
from tests.helpers.files import CASES, read_text

BODY = "".join(f"r{n},{n % 3},{n % 2 + 7}\n" for n in range(8))
NAMES = [f"r{n}" for n in range(8)]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("id,age,height\n,years,cm\n" + BODY, NAMES),
        ("id,age,height\nUnits,(years),(cm)\n" + BODY, NAMES),
        ("id,Q1,Q2\nResponse ID,How old are you?,How tall are you?\n" + BODY, NAMES),
        ("id,age,height\n" + BODY + 'GRAND TOTAL:,"1,204",\n\n', NAMES),
        ("id,age,height\nr9,unknown,refused\n" + BODY, ["r9", *NAMES]),
        ("id,age,height\n,NA,NA\n" + BODY, ["", *NAMES]),
        ("id,age,height\nTotal,1,7\n" + BODY, ["Total", *NAMES]),
        ("id,age,height\n" + BODY + "Total,oil,7\n", [*NAMES, "Total"]),
    ],
)
def test_rows_that_are_no_data_and_rows_that_only_look_so(tmp_path, content, names):
    assert read_text(tmp_path, "t.csv", content).row_names == names


def test_extra_rows_can_be_kept():
    assert cabin.read(CASES / "units_and_total.csv", keep_all_rows=True).row_names == ["", *"abcde", "Total"]


def test_choices_are_named_by_their_question():
    names = cabin.read(CASES / "survey_two_headers.csv").column_names
    assert names == ["How do you get to work?", "Which pets do you have?: Cat", "Which pets do you have?: Dog"]


@pytest.mark.parametrize(
    ("heading", "cells", "is_id"),
    [
        ("code", [f"AB{n}x" for n in range(5)], True),
        ("patient_id", ["31", "7", "19", "4", "88"], True),
        ("town", ["Lima", "Oslo", "Bern", "Rome", "Kyiv"], True),
        ("age", ["31", "7", "19", "4", "88"], False),
        ("seen", [f"2020-01-0{n}" for n in range(1, 6)], False),
        ("remark", [f"it was {n}" for n in range(5)], False),
    ],
)
def test_an_id_column_that_is_not_the_first(tmp_path, heading, cells, is_id):
    content = f"colour,{heading},size\n" + "".join(
        f"{'rb'[n % 2]},{cell},{'SL'[n // 3]}\n" for n, cell in enumerate(cells)
    )
    assert read_text(tmp_path, "t.csv", content, header=True).row_names == (cells if is_id else None)


@pytest.mark.parametrize(
    ("pair", "by_default"),
    [
        *((pair, 0) for pair in [("Red", "RED"), ("No", "no"), ("a b", "a\u00a0 b"), ("yes", "yes."), ("12", "１２")]),
        *((pair, 1) for pair in [("Aa", "AA"), ("m", "M"), ("a1", "A1")]),
    ],
)
def test_spellings_are_merged_unless_they_are_codes(tmp_path, pair, by_default):
    content = f"id,x,y\na,{pair[0]},p\nb,{pair[1]},p\nc,other,q\n"
    for fold, expected in ((None, by_default), (True, 0), (False, 1)):
        data = read_text(tmp_path, "t.csv", content, fold=fold)
        assert cabin.hamming(data)[0].tolist() == [0, expected, 2]
        assert any("merged spellings" in note for note in data.notes) == (not expected)


@pytest.mark.filterwarnings("error")
def test_spellings_in_two_columns_are_no_doubt(tmp_path):
    assert "merged" not in str(read_text(tmp_path, "t.csv", "id,x,y\na,Red,red\nb,Red,red\nc,x²,q\nd,x2,q\n").notes)


@pytest.mark.filterwarnings("ignore:Under 75%")
def test_allele_calls_column_by_column(tmp_path):
    content = "FILE,a,b,c,land\nw,5,-1,3,ASM\nx,INF-5,0,odd,Peru\ny,5,2,3,Peru\nz,-,3,4,Chile\n"
    data = read_text(tmp_path, "t.csv", content)
    assert data.column_names == ["a", "b", "c"]
    with pytest.raises(ValueError, match="'odd'"):
        cabin.hamming(data)
    assert cabin.hamming(read_text(tmp_path, "t.csv", content, missing=["odd"]))[0].tolist() == [0, 0, 0, 1]


@pytest.mark.filterwarnings("ignore:Under 75%")
def test_the_default_report_of_mlst(tmp_path):
    lines = ["a.fa ecoli 10 adk(4) fumC(2) gyrB(2)", "b.fa ecoli - adk(~4) fumC(3?) gyrB(-)"]
    data = read_text(tmp_path, "t.tsv", "\n".join(lines).replace(" ", "\t"))
    assert (data.row_names, cabin.hamming(data, skip_missing=True)[0, 1]) == (["a.fa", "b.fa"], 1)


def test_a_survey_is_no_profile(tmp_path):
    data = read_text(tmp_path, "t.csv", "id,ST,score,status\na,TX,0,-1\nb,NY,4?,-2\nc,TX,3,-1\n")
    assert data.column_names == ["ST", "score", "status"] and data.matrix.nnz == 9


ODD_CELLS = ["1", "1.0", " 1", "", "NA", "é", "long enough for a hash", "long enough for a hasH", '"a,b"', '"1"', "LNF"]
NOT_PLAIN = ['"say ""no"""', '"two\nlines"', '5" disk', ' "x"']


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(20))
def test_pyarrow_agrees_with_the_csv_module(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    cells = rng.choice(np.array(ODD_CELLS, object), (900 if seed == 1 else 80, 4))
    cells[:, 0] = [f"row number {n}" for n in range(len(cells))]
    if seed % 2 == 0:
        cells[rng.integers(40, 80), 2] = NOT_PLAIN[seed // 2 % 4]
    content = (
        "A title\n\nid,a,b,c\n" + "".join(",".join(row) + "\n" * rng.integers(1, 3) for row in cells) + "Total,1,2,3"
    )
    slowly = read_text(tmp_path, "t.csv", content, label_column="c", kinds={"[ab]": "category"})
    monkeypatch.setattr(reader, "HEAD_ROWS", 30)
    monkeypatch.setattr(delimited, "_BODY_BYTES", 300)
    quickly = cabin.read(tmp_path / "t.csv", label_column="c", kinds={"[ab]": "category"})
    assert quickly.row_names == slowly.row_names == cells[:, 0].tolist()
    assert (quickly.matrix != slowly.matrix).nnz == 0 and quickly.labels.tolist() == slowly.labels.tolist()


def test_calls_of_two_schemes_are_not_taken_for_equal(tmp_path):
    lines = ["a.fa ecoli 131 adk(1) fumC(4) gyrB(1)", "b.fa ecoli 10 adk(1) fumC(4) gyrB(2)"]
    lines += ["c.fa saureus 5 arcC(1) aroE(4) glpF(1)"]
    mixed = read_text(tmp_path, "m.tsv", "\n".join(lines).replace(" ", "\t"))
    assert cabin.hamming(mixed)[0].tolist() == [0, 1, 3]
    with pytest.raises(cabin.ReadError, match="mixes the schemes ecoli, saureus"):
        read_text(tmp_path, "h.csv", "FILE,SCHEME,ST,adk,fumC\na,ecoli,1,4,5\nb,ecoli,2,4,6\nc,saureus,5,4,5\n")


def test_a_bigsdb_export_leaves_out_its_year_and_its_types(tmp_path):
    text = "id,year,abcZ,adk,ST (MLST),clonal_complex (MLST)\n1,2010,7,3,1,ST-1\n2,2010,7,3,1,ST-1\n3,2011,7,4,2,ST-2\n"
    assert read_text(tmp_path, "b.csv", text).column_names == ["abcZ", "adk"]


def test_a_survey_is_named_by_its_responses_and_its_bookkeeping_is_left_out(tmp_path):
    lines = [f"2024-01-0{n} 10:00,Done,100,True,R_{n},{'ab'[n % 2]}" for n in range(1, 8)]
    with pytest.warns(UserWarning, match="left out StartDate .times., Status, Progress, Finished"):
        data = read_text(tmp_path, "q.csv", "\n".join(["StartDate,Status,Progress,Finished,ResponseId,Q1", *lines]))
    assert (data.row_names[0], data.column_names) == ("R_1", ["Q1"])
