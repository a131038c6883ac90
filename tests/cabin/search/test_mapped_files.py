"""What is mapped from a file keeps its rows if the file is replaced, and says so if it is overwritten in place."""

import os

import numpy as np
import psutil
import pytest

import cabin
from tests.helpers.commands import FRAME

ROWS = np.random.default_rng(0).integers(4, size=(2, 300, 20))


def save(kind, rows, path):
    (cabin.Index(rows) if kind == "index" else cabin.sketch(rows, "parity", 256)).save(path)


def load(kind, path):
    return cabin.Index.load(path) if kind == "index" else cabin.load_sketches(path, mmap=True)


@pytest.mark.parametrize("kind", ["index", "sketches"])
@pytest.mark.parametrize("n_rows", [300, 3])
def test_a_file_that_is_overwritten_in_place_is_named(kind, n_rows, tmp_path):
    path = tmp_path / "in_use"
    save(kind, ROWS[0], path)
    save(kind, ROWS[1, :n_rows], tmp_path / "other")
    loaded = load(kind, path)
    before = loaded.nearest(k=2)
    os.utime(path, (1, 1))
    np.testing.assert_array_equal(loaded.nearest(k=2), before)
    # Windows lets nobody shorten a mapped file.
    with path.open("r+b" if os.name == "nt" else "wb") as file:
        file.write((tmp_path / "other").read_bytes())
    uses = [lambda: loaded.nearest(k=2), lambda: loaded.within(radius=3), lambda: loaded.save(tmp_path / "copy")]
    if kind == "sketches":
        uses += [loaded.distances, lambda: loaded[5:].nearest(k=1), lambda: cabin.Index(loaded).nearest(k=1)]
    for use in uses:
        with pytest.raises(ValueError, match="in_use was overwritten"):
            use()


@pytest.mark.parametrize("kind", ["index", "sketches"])
def test_a_file_may_be_replaced_while_it_is_in_use(kind, tmp_path):
    path = tmp_path / "in_use"
    save(kind, ROWS[0], path)
    loaded = load(kind, path)
    before = loaded.nearest(k=2)
    loaded.save(path)
    np.testing.assert_array_equal(load(kind, path).nearest(k=2), before)
    save(kind, ROWS[1, :9], path)
    assert len(load(kind, path)) == 9
    np.testing.assert_array_equal(loaded.nearest(k=2), before)


def test_sketching_into_a_file_may_be_repeated(tmp_path):
    FRAME.to_csv(tmp_path / "data.csv")
    made = [cabin.sketch(tmp_path / "data.csv", "parity", seed=seed, output=tmp_path / "out") for seed in (0, 1, 0)]
    np.testing.assert_array_equal(made[0].packed, made[2].packed)
    assert (made[0].packed != made[1].packed).any()


@pytest.mark.skipif(os.name == "nt", reason="counts file descriptors")
def test_a_loaded_index_holds_two_file_descriptors(tmp_path):
    save("index", ROWS[0], tmp_path / "saved")
    before = psutil.Process().num_fds()
    indexes = [cabin.Index.load(tmp_path / "saved") for _ in range(10)]
    for index in indexes:
        index.nearest(k=1)
    assert psutil.Process().num_fds() - before <= 20
