"""A layout that is not one sample a row is refused by its name, and the conversion that the refusal gives works."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cabin
from tests.helpers.files import CASES, read_text, upper_triangle

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
STRUCTURE = "a 101 88 7\na 103 88 7\nb 103 88 7\nb 101 90 7\nc 101 -9 8\nc 101 -9 7\n"
# For each name: the file, the options for reading what it is converted to, and the distances.
LAYOUTS = {
    "GenAlEx": ((CASES / "genalex.csv").read_text(), {"id_column": 0}, [1, 0, 3, 1, 3, 2]),
    "HapMap": ((CASES / "lines.hmp.txt").read_text(), {}, [1, 2, 4, 1, 3, 4]),
    ".traw": ((CASES / "variants_as_rows.traw").read_text(), {}, [3, 3, 3, 3, 3, 0]),
    "long table": ((CASES / "long.tsv").read_text(), {}, [1, 3, 2]),
    "long table,": ("order,item\n1,tea\n1,jam\n2,jam\n2,tea\n3,rye\n3,tea\n", {"id_column": 0}, [0, 2, 2]),
    "STRUCTURE": (STRUCTURE, {}, [1, 2, 2]),
    "STRUCTURE file": ("L1 L2 L3\n" + STRUCTURE, {}, [1, 2, 2]),
    "Genepop": ("Trees\nL1\nL2\nPop\na , 0102 101103\nb , 0201 101101\nPOP\nc , 0303 000000\n", {}, [1, 1, 1]),
    "Orange": (
        "sky\twind\tplay\nd\td\td\n\t\tclass\nsun\tno\ty\nsun\tyes\ty\nrain\tyes\tn\n",
        {"drop": "play"},
        [1, 2, 1],
    ),
}


def converted(tmp_path, path, name):
    with pytest.raises(cabin.ReadError, match=name) as refusal:
        cabin.read(path)
    code = re.search("`(.*?)`", str(refusal.value))[1]
    exec(code, {"pandas": pd, "re": re, "open": lambda path: path.open(), "path": path, "out": tmp_path / "out.csv"})
    return tmp_path / "out.csv"


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_the_conversion_gives_the_right_distances(tmp_path, name):
    text, options, expected = LAYOUTS[name]
    (tmp_path / "data.txt").write_text(text)
    assert upper_triangle(cabin.read(converted(tmp_path, tmp_path / "data.txt", name), **options)) == expected


@pytest.mark.parametrize("version", [114, 117])
def test_stata(tmp_path, version):
    pd.DataFrame({"q1": [1, 1, 2], "q2": [4, 5, 5]}).to_stata(tmp_path / "a.dta", write_index=False, version=version)
    assert upper_triangle(cabin.read(converted(tmp_path, tmp_path / "a.dta", "Stata"))) == [1, 2, 1]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "1 rs1 0 5000 A A A G G G\n1 rs2 0 7000 C T 0 0 T T\n", "tped.*--tfile"),
        ("a.tab", "age\tsex\ty\nyoung old\tm f\tyes no\n\t\tclass\nyoung\tm\tyes\nold\tf\tno\n", "Orange"),
        ("a.tped", "1 rs1 0 5 1 1 1 2\n", "tped"),
        ("a.txt", "L1 L2\na 1 101 103 88 88\nb 1 101 101 88 90\n", "STRUCTURE"),
        ("a.csv", "marker,ash,elm,oak\nm1,A/G,A/A,G/G\nm2,C/C,C/T,T/T\n", "transpose=True"),
    ],
)
def test_others_are_named(tmp_path, name, text, message):
    with pytest.raises(cabin.ReadError, match=message):
        read_text(tmp_path, name, text)


def test_samples_in_columns_can_be_turned_or_left():
    path = CASES / "gene_presence_absence.Rtab"
    turned = cabin.read(path, transpose=True)
    assert upper_triangle(turned) == [2, 2, 4, 4, 4, 2]
    assert len(cabin.read(path, transpose=False).row_names) == 6
    assert cabin.Index(turned).nearest(pd.read_csv(path, sep="\t", index_col=0).T[2:3], 1).indices.tolist() == [[2]]


def test_merged_headings_and_cells(tmp_path):
    book = openpyxl.Workbook()
    rows = [["A title"], ["id", "pets", None, "town"], [None, "cat", "dog"]]
    rows += [["a", "y", None, "Lima"], ["b", "y", "n"], ["c", "n", "n", "Oslo"]]
    for row in rows:
        book.active.append(row)
    for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3", "B4:C4", "D4:D5"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "a.xlsx")
    data = cabin.read(tmp_path / "a.xlsx")
    assert (data.row_names, data.column_names) == (list("abc"), ["cat", "dog", "town"])
    np.testing.assert_array_equal(upper_triangle(data), [1, 3, 2])
