"""Index files: what is saved answers alike, and what is damaged is refused."""

import numpy as np
import pandas as pd
import pytest

import cabin
from cabin.search import file as index_file
from tests.helpers import truth
from tests.helpers.commands import FRAME
from tests.helpers.files import ROOT
from tests.helpers.searching import family_rows
from tests.helpers.sketchers import SKETCHERS

ROWS = family_rows(4000, seed=0)
WIDE = pd.DataFrame(np.random.default_rng(0).integers(5, size=(80, 200))).replace(0, np.nan)
pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


def assert_saved_alike(index, queries, path, **options):
    index.add(queries)
    index.save(path)
    loaded = cabin.Index.load(path, **options)
    assert repr(loaded) == repr(index)
    for copy in (index, loaded):
        copy.add(queries)
    assert loaded.nearest(k=3).to_frame().equals(index.nearest(k=3).to_frame())
    assert loaded.within(queries, radius=0.3).to_frame().equals(index.within(queries, radius=0.3).to_frame())
    # Over the file that it is mapped from.
    loaded.save(path)
    for copy in (loaded, cabin.Index.load(path)):
        assert copy.nearest(queries, 4).to_frame().equals(index.nearest(queries, 4).to_frame())


@pytest.mark.parametrize("X", [ROWS, FRAME, WIDE, ROWS[:0]], ids=["sparse", "table", "wide", "empty"])
@pytest.mark.parametrize(("relative", "skip_missing", "mmap"), [(True, None, True), (False, True, False)])
@pytest.mark.filterwarnings("ignore:Under 75%")
def test_data(X, relative, skip_missing, mmap, tmp_path):
    index = cabin.Index(X, relative=relative, skip_missing=skip_missing)
    assert_saved_alike(index, X[:9] if X.shape[0] else ROWS[:9], tmp_path / "saved", mmap=mmap)


@pytest.mark.parametrize("sketcher", SKETCHERS)
def test_sketches(sketcher, tmp_path):
    sketches = sketcher(256).fit_sketch(FRAME)
    for index in (cabin.Index(sketches), cabin.Index(sketches, rerank=FRAME, relative=True)):
        assert_saved_alike(index, FRAME[:9], tmp_path / "saved", mmap=False)


@pytest.mark.parametrize("change", [(index_file, "available_bytes", lambda: 0), (index_file, "_FILTER_LAYOUT", 2)])
def test_too_little_memory_or_tiles_of_another_release_change_no_answer(change, tmp_path, monkeypatch):
    index = cabin.Index(ROWS, relative=True)
    index.save(tmp_path / "saved")
    monkeypatch.setattr(*change)
    np.testing.assert_array_equal(cabin.Index.load(tmp_path / "saved").nearest(k=2), index.nearest(k=2))


def test_any_cut_or_changed_byte_is_refused(tmp_path):
    cabin.Index(FRAME[:6]).save(path := tmp_path / "saved")
    whole = path.read_bytes()
    for at in [*range(0, 80, 3), *range(80, len(whole), 211), len(whole) - 1]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match=r"truncated|corrupt|newer than this release"):
                cabin.Index.load(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    cabin.Index(FRAME).save(path := tmp_path / "saved")
    before = path.read_bytes()
    monkeypatch.setattr(index_file, "write_array", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cabin.Index(ROWS).save(path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["sparse", "table", "wide", "sketches"])
def test_version_1_files_still_answer(name):
    with np.load(ROOT / "tests/fixtures/index_v1/rows.npz") as stored:
        dense = stored["table" if name == "sketches" else name]
    index = cabin.Index.load(ROOT / f"tests/fixtures/index_v1/{name}.index")
    queries = dense if name == "sparse" else pd.DataFrame(dense).replace(0, np.nan).add_prefix("c")
    exact = (truth.hamming_of_called if name in ("table", "wide") else truth.relative)(dense)
    found = index.nearest(queries, 2, candidates=len(dense))
    truth.assert_sorted_matrix(found, exact, 2)
    assert name == "sparse" or found.to_frame()["neighbour"][0] == "row0"
