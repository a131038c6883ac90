"""Small files of the kinds that people have, with their right answers."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import cabin
from tests.helpers.commands import table
from tests.helpers.files import CASES, FIXTURES, NOT_ONE_SAMPLE_A_ROW

with (CASES / "expected.tsv").open() as file:
    EXPECTED = list(csv.DictReader(file, delimiter="\t"))
# These have a right answer, but may be refused instead.
ALSO_REFUSED = [("alleles_x_and_i.tsv", "--skip-missing"), *((name, "") for name in NOT_ONE_SAMPLE_A_ROW)]
# Their columns were mistaken, so that no further file can have them.
MISREAD = ("hidden.xlsx", "dosages.raw", "pedigree.ped", "infile", "mlst_full.tsv")
RELEASED = FIXTURES / "read_by_0.1.0"


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: f"{case['file']} {case['flags']}")
def test_each_case(run, case):
    shutil.copy(CASES / case["file"], ".")
    line = f"distances {case['file']} {case['flags']}"
    if not (case["row_names"] or case["upper_triangle"]) or (case["file"], case["flags"]) in ALSO_REFUSED:
        assert case["refusal_names"] and case["refusal_names"] in run(line, code=2).err
        return
    printed = run(line)
    assert case["message_names"] in printed.err
    if case["row_names"]:
        assert table(printed, index_col=0).columns.tolist() == case["row_names"].split()
    if case["upper_triangle"]:
        found = table(printed, index_col=0).to_numpy()
        assert found[np.triu_indices(len(found), 1)].tolist() == list(map(int, case["upper_triangle"].split()))


@pytest.mark.parametrize("stored", sorted(FIXTURES.glob("read_by_*/*.cabin")), ids=lambda path: path.stem)
def test_a_released_sketch_file_has_its_data_read_as_it_was(run, stored):
    """Each of these files is read otherwise today."""
    shutil.copytree(CASES, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    shutil.copytree(stored.parent, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    run(f"sketch {stored.stem} --sketcher parity --bits 128 --no-skip-missing -o today")
    if stored.stem in MISREAD:
        assert "sketch that data again" in run(f"sketch {stored.stem} --like {stored.name} -o again", code=2).err
        assert len(table(run(f"nearest {stored.name} -k 1"))) == len(cabin.load_sketches(stored))
        return
    run(f"sketch {stored.stem} --like {stored.name} -o again")
    run(f"sketch {stored.stem} --like again -o third")
    old = cabin.load_sketches(stored)
    assert not np.array_equal(cabin.load_sketches("today").packed, old.packed)
    for name in ("again", "third"):
        np.testing.assert_array_equal(cabin.load_sketches(name).packed, old.packed)
        np.testing.assert_array_equal(cabin.load_sketches(name).row_names, old.row_names)
    assert not table(run(f"nearest {stored.name} --query {stored.stem} -k 1")).distance.any()


@pytest.mark.parametrize(
    ("name", "flags", "n_leading"),
    [
        ("alleles_starred.tsv", "", 1),
        ("mlst_report.tsv", "", 1),
        ("typed_by_hand.csv", "--fold", 1),
        ("survey_two_headers.csv", "", 2),
        ("survey_three_headers.csv", "", 3),
        ("units_and_total.csv", "", 2),
        ("days.arff", "", 5),
    ],
)
def test_a_query_of_one_row_is_read_as_the_first_file_was(run, name, flags, n_leading):
    lines = (CASES / name).read_bytes().splitlines(keepends=True)
    shutil.copy(CASES / name, ".")
    Path(f"one_{name}").write_bytes(b"".join([*lines[:n_leading], lines[n_leading + 2]]))
    run(f"sketch {name} {flags} --sketcher parity --bits 256 --no-skip-missing -o stored")
    for base in ("stored", f"{name} {flags}"):
        assert table(run(f"nearest {base} --query one_{name} -k 1")).distance.tolist() == [0]


def test_sketches_that_were_read_apart_are_not_compared(run):
    shutil.copy(CASES / "alleles_starred.tsv", "p.tsv")
    shutil.copy(RELEASED / "alleles_starred.tsv.cabin", "old")
    run("sketch p.tsv --sketcher parity --bits 128 --no-skip-missing -o new")
    assert "equal cells would count as different" in run("nearest old --query new", code=2).err
