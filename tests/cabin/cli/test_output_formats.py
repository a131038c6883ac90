"""A result is written in the format that its file's name says."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cabin.cli import tables
from tests.helpers.commands import FRAME, table

NAMES = ["=1+1", "007", "a,b", 'say "x"', "#N/A", "1e5", "SEPT2", "名前", "@x", "2024-01-02"]
READERS = {
    "csv": pd.read_csv,
    "csv.gz": pd.read_csv,
    "tsv.gz": lambda path: pd.read_csv(path, sep="\t"),
    "parquet": pd.read_parquet,
    "XLSX": lambda path: pd.read_excel(path, engine="openpyxl"),
}
LINES = [
    "distances", "distances --long --relative", "distances --max-distance 6", "nearest -k 3", "cluster -k 2",
    "link --thresholds 3,9",
]  # fmt: skip


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("line", LINES)
def test_each_holds_what_is_printed(run, line, suffix, monkeypatch):
    monkeypatch.setattr(tables, "_CELLS_A_ROW_GROUP", 1000)
    expected = table(run(f"{line} data.csv"))
    run(f"{line} data.csv -o out.{suffix}")
    found = READERS[suffix](f"out.{suffix}")
    assert found.columns[1:].tolist() == expected.columns[1:].tolist() and len(found) == len(expected) > 0
    for (_, ours), (_, theirs) in zip(found.items(), expected.items(), strict=True):
        if theirs.dtype.kind in "if":
            np.testing.assert_allclose(ours.astype(float), theirs, atol=5.1e-5)
        else:
            assert ours.tolist() == theirs.tolist()


@pytest.fixture
def odd_names(run):
    FRAME[: len(NAMES)].set_axis(pd.Index(NAMES, name="id")).to_csv("odd.csv")
    return "odd.csv --id-column id --no-default-missing"


def test_names_stay_text(run, odd_names):
    for suffix in ("xlsx", "parquet", "csv"):
        run(f"distances {odd_names} -o out.{suffix}")
    sheet = openpyxl.load_workbook("out.xlsx").active
    for cells in (sheet[1][1:], sheet["A"][1:]):
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    frame = pd.read_parquet("out.parquet")
    assert frame.row.tolist() == frame.columns[1:].tolist() == NAMES
    escaped = [f"'{name}" if name[0] in "=@" else name for name in NAMES]
    assert pd.read_csv("out.csv").columns[1:].tolist() == escaped


@pytest.mark.parametrize("suffix", READERS)
def test_link_reads_back_what_it_wrote(run, odd_names, suffix):
    run(f"link {odd_names} --thresholds 3,9 -o old.{suffix}")
    printed = run(f"link {odd_names} --thresholds 3,9 --previous old.{suffix}")
    assert "10 as before, 0 new, 0 gone" in printed.err
    assert printed.out == run(f"link {odd_names} --thresholds 3,9").out


def test_a_result_without_lines_has_its_header(run):
    Path("far.csv").write_text("id,a,b\nx,p,q\ny,r,s\n")
    for suffix, read in READERS.items():
        run(f"distances far.csv --header --max-distance 0 -o out.{suffix}")
        assert read(f"out.{suffix}").columns.tolist() == ["row", "other", "distance"]


def test_a_phylip_name_needs_no_flag(run):
    run("distances data.csv -o out.phy")
    assert Path("out.phy").read_text() == run("distances data.csv --phylip").out


@pytest.mark.parametrize(
    "line",
    [
        "distances -o x.xls", "distances -o x.json", "distances -o x.xlsx.gz", "distances --phylip -o x.csv",
        "nearest -o x.npy", "link --thresholds 1 -o x.phy", "sketch -o x.csv", "index -o x.gz", "info -o x.xlsx",
        "distances -o x.xlsx", "distances --max-distance 999 -o x.xlsx",
    ],
)  # fmt: skip
def test_what_cannot_be_written_is_refused(run, line, monkeypatch):
    monkeypatch.setattr(tables, "_SHEET_ROWS", 50)
    assert line.split()[-1] in run(f"{line} data.csv", code=2).err
    assert [path.name for path in Path().iterdir()] == ["data.csv"]
