import json
import os
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import cabin
from tests.helpers import files

FIXTURES = files.FIXTURES / "sketches_v1"
pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


@pytest.mark.parametrize("name", ["cabin", "binsketch", "parity", "calibrated"])
@pytest.mark.parametrize("mmap", [False, True])
def test_version_1_files_open_whole(name, mmap):
    stored, data = cabin.load_sketches(FIXTURES / f"{name}.cabin", mmap=mmap), cabin.read(FIXTURES / "rows.csv")
    assert (stored.recipe.algorithm, stored.row_names.tolist()) == (name, data.row_names)
    assert isinstance(stored.packed, np.memmap) == mmap
    np.testing.assert_array_equal(stored.sketch_like(data).packed, stored.packed)
    expected = json.loads((FIXTURES / "distances.json").read_text())[name]
    np.testing.assert_allclose(stored[0].distances(stored)[0], expected, atol=0.02)


@pytest.mark.parametrize(
    "sketcher",
    [
        cabin.Cabin,
        cabin.CalibratedSketch,
        cabin.LowRankSketch,
        cabin.ParitySketch,
        partial(cabin.ParitySketch, by_element=True),
    ],
)
def test_round_trip(corpus, tmp_path, sketcher):
    sketches = sketcher(301, 2**64 - 1).fit_sketch(corpus.matrix)
    for part in (sketches[:0], sketches):
        part.save(tmp_path / "saved")
        loaded = cabin.load_sketches(tmp_path / "saved", mmap=True)
        assert (loaded.recipe, loaded.row_names) == (sketches.recipe, None)
        np.testing.assert_array_equal(loaded.distances(sketches), part.distances(sketches))


def test_each_kind_of_damage_has_its_own_error(tmp_path):
    whole, path = (FIXTURES / "calibrated.cabin").read_bytes(), tmp_path / "damaged"
    cases = [(whole[:size], "truncated") for size in (0, 5, 63, 64, 500, len(whole) - 1)]
    cases += [
        (whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :], "corrupt") for at in (8, *range(12, len(whole), 37))
    ]
    cases += [(whole + b"\0", "corrupt"), (whole[:8] + b"\5" + whole[9:], "newer.*Upgrade"), (b"a,b\n", "not a sketch")]
    for content, message in cases:
        path.write_bytes(content)
        with pytest.raises(cabin.SketchFileError, match=message):
            cabin.load_sketches(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "old").write_text("old")
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(OSError, match="old"):
        cabin.load_sketches(FIXTURES / "cabin.cabin").save(tmp_path / "old")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [("hex_hashes.csv", [1, 8, 9]), ("split_sites.vcf", [1, 2, 2]), ("dosages_with_nan.npy", [2, 3, 4])],
)
def test_version_3_files_open_whole(name, expected):
    path = files.FIXTURES / f"sketches_v3/{name}.cabin"
    stored = cabin.load_sketches(path)
    assert path.read_bytes()[8] == 3
    np.testing.assert_allclose(stored.distances()[np.triu_indices(3, 1)], expected, rtol=0.2)
    np.testing.assert_array_equal(cabin.sketch(files.CASES / name, like=path).packed, stored.packed)


def test_version_2_files_open_whole():
    folder = files.FIXTURES / "sketches_v2"
    stored, data = cabin.load_sketches(folder / "flags.cabin"), cabin.read(folder / "flags.csv")
    assert stored.row_names.tolist() == ["first", "second", "third"]
    np.testing.assert_array_equal(stored.sketch_like(data).packed, stored.packed)
    np.testing.assert_allclose(stored.distances(), [[0, 2, 3], [2, 0, 3], [3, 3, 0]], atol=0.1)


def test_a_version_4_file_remembers_that_missing_calls_may_count():
    stored = cabin.load_sketches(files.FIXTURES / "sketches_v4/alleles_starred.tsv.cabin")
    again = stored.sketch_like(cabin.read(files.CASES / "alleles_starred.tsv"))
    np.testing.assert_array_equal(again.packed, stored.packed)


@pytest.mark.parametrize("name", ["lowrank", "odd"])
def test_version_2_sketchers_open_whole(name):
    folder = files.FIXTURES / "sketches_v2"
    stored, X = cabin.load_sketches(folder / f"{name}.cabin"), sp.load_npz(files.FIXTURES / "release_0.1.0/counts.npz")
    np.testing.assert_array_equal(stored.sketch_like(X[:20]).packed, stored.packed)
    expected = json.loads((folder / "distances.json").read_text())[name]
    np.testing.assert_allclose(stored[0].distances(stored)[0], expected, atol=0.02)
