"""`cabin index`, `--recall`, and data that does not fit in memory."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from cabin.readers import reader
from cabin.search import on_disk
from tests.helpers.commands import EXACT, FRAME, NAMES, table
from tests.helpers.searching import family_rows


@pytest.mark.parametrize(
    "flags", ["", "--relative", "--skip-missing", "--sketcher parity --no-skip-missing", "--recall 0.9"]
)
def test_an_index_file_answers_as_its_data_does(run, flags):
    FRAME[:5].iloc[:, ::-1].to_csv("new.csv")
    reading = "--drop locus3 --missing 1"
    assert "Wrote an index of 60 rows" in run(f"index data.csv -o saved {reading} {flags}").err
    for query in ("", "--query new.csv"):
        assert run(f"nearest saved {query}").out == run(f"nearest data.csv {query} {reading} {flags}").out
    assert "an index of 60 rows" in run("info saved").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nearest saved --relative", "was not made with --relative"),
        ("nearest saved --no-skip-missing", "was not made with --no-skip-missing"),
        ("nearest saved --bits 64", "is an index file"),
        ("nearest saved --drop locus1", "is an index file"),
        ("distances saved", "an index file, which only `cabin nearest`"),
        ("nearest data.csv --recall 0.9 --bits 64", "--recall chooses its own way"),
        ("nearest cut", "cut is truncated"),
        ("index data.csv -o data.csv", "would be lost"),
    ],
)
def test_slips(run, line, message):
    run("index data.csv -o saved")
    Path("cut").write_bytes(Path("saved").read_bytes()[:500])
    assert message in run(line, code=2).err


@pytest.mark.parametrize("name", ["rows.npz", "data.csv"])
def test_data_that_does_not_fit_is_searched_exactly_from_disk(run, monkeypatch, name):
    rows = family_rows(6000, seed=0)
    sp.save_npz("rows.npz", rows)
    sp.save_npz("few.npz", rows[:3, :3990])
    FRAME[:1].to_csv("few.csv")
    lines = [f"nearest {name} --relative", f"nearest {name} --query few{Path(name).suffix}"]
    expected = [run(line).out for line in lines]
    monkeypatch.setattr(reader, "BATCH_VALUES", 2**14 if name == "rows.npz" else 2**11)
    monkeypatch.setattr(reader, "available_bytes", lambda: 40_000)
    monkeypatch.setattr(on_disk, "available_bytes", lambda: 10**7 if name == "rows.npz" else 1)
    for line, whole in zip(lines, expected, strict=True):
        printed = run(line)
        assert printed.out == whole and "from a temporary file" in printed.err
    run(f"index {name} --relative -o saved")
    assert run("nearest saved").out == expected[0]


@pytest.mark.parametrize("source", ["data.csv", "saved", "saved --query data.csv", "saved -k 2"])
def test_the_neighbours_within_a_distance_are_listed(run, source):
    run("index data.csv -o saved")
    radius = int(np.quantile(EXACT, 0.1))
    expected = []
    for row, line in enumerate(EXACT.tolist()):
        near = sorted(
            (far, other) for other, far in enumerate(line) if far <= radius and (other != row or "query" in source)
        )
        listed = near[: 2 if "-k" in source else None]
        expected += [[NAMES[row], rank, NAMES[other], far] for rank, (far, other) in enumerate(listed, 1)]
    assert len(expected) > 60
    assert table(run(f"nearest {source} --max-distance {radius}")).to_numpy().tolist() == expected
