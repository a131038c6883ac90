"""What a release stored opens whole. 0.1.0 is commit 6571baa, 0.2.0 is 9537e88, and 0.3.0 is 426988b."""

import contextlib
import io
import json
import lzma
import signal

import numpy as np
import pandas as pd
import pytest

import cabin
from cabin.cli import main
from experiments.records.frozen import frozen_records
from experiments.records.store import Store
from tests.helpers.files import FIXTURES

RELEASE = FIXTURES / "release_0.3.0"
# For each search of a stored file: the neighbours and distances that the release itself gave.
NEIGHBOURS = json.loads((RELEASE / "neighbours.json").read_text())


@pytest.fixture
def printed_by(monkeypatch, capsys):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(line):
        with contextlib.chdir(RELEASE):
            assert main(line.split()) == 0, capsys.readouterr().err
        return pd.read_csv(io.StringIO(capsys.readouterr().out), sep="\t", dtype=str)

    return run


@pytest.mark.parametrize("line", NEIGHBOURS)
def test_an_index_or_a_sketch_file_answers_as_it_did(printed_by, line):
    names, distances = zip(*(pair.split(":") for pair in NEIGHBOURS[line].split()), strict=True)
    found = printed_by(line)
    assert found["neighbour"].tolist() == list(names)
    np.testing.assert_allclose(found["distance"].astype(float), np.array(distances, float), atol=0.0101)


@pytest.mark.parametrize("name", ["zeros", "zeros_skipping", "depths", "dosages"])
def test_an_index_that_is_saved_again_still_does(printed_by, name, tmp_path):
    cabin.Index.load(RELEASE / f"{name}.index").save(tmp_path / "again")
    for line in (line for line in NEIGHBOURS if f" {name}.index " in line):
        assert printed_by(line.replace(f"{name}.index", str(tmp_path / "again"))).equals(printed_by(line))


@pytest.mark.parametrize(
    ("stored", "data"),
    [
        *((f"release_0.{minor}.0/table.cabin", "table.csv") for minor in (1, 2)),
        *((f"release_0.{minor}.0/counts.cabin", "counts.npz") for minor in (1, 2, 3)),
        ("release_0.2.0/lowrank.cabin", "counts.npz"),
        ("release_0.3.0/zeros.cabin", "zeros.tsv"),
        ("release_0.3.0/marks.cabin", "marks.tsv"),
        ("release_0.3.0/alignment.cabin", "alignment.fasta"),
        ("release_0.3.0/depths.cabin", "depths.vcf"),
        ("release_0.3.0/dosages.cabin", "dosages.npy"),
    ],
)
@pytest.mark.filterwarnings("ignore:These sketches cannot tell")
def test_the_data_of_a_sketch_file_gets_the_same_bits_again(stored, data):
    path = FIXTURES / stored
    again = cabin.sketch(path.with_name(data), like=path)
    np.testing.assert_array_equal(again.packed, cabin.load_sketches(path).packed)


def test_groups_keep_the_names_that_they_were_given(printed_by, tmp_path):
    pd.read_csv(RELEASE / "zeros.tsv", sep="\t")[::-1].to_csv(tmp_path / "reversed.csv", index=False)
    found = printed_by(f"link {tmp_path}/reversed.csv --thresholds 2,5 --no-skip-missing --previous groups.tsv")
    assert found[::-1].to_numpy().tolist() == pd.read_csv(RELEASE / "groups.tsv", sep="\t", dtype=str).values.tolist()


def lines_of(pack):
    return list(map(json.loads, lzma.decompress(pack.read_bytes()).splitlines()))


def test_records_open_whole_whether_loose_packed_or_frozen():
    (loose,) = (RELEASE / "records").iterdir()
    (pack,) = (RELEASE / "packed/records/packs").iterdir()
    for records, stored in (
        (Store(RELEASE).records().values(), [json.loads(loose.read_text())]),
        (Store(RELEASE / "packed").records().values(), lines_of(pack)),
        (frozen_records(RELEASE, "rmse"), lines_of(RELEASE / "frozen/rmse.jsonl.xz")),
    ):
        assert [record.stored() for record in records] == stored != []
