"""Matrices that are not simply counts: dosages, distances, mixed features, and those with names beside them."""

import gzip
import math

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp

import cabin
from cabin.readers.tables.reader import HEAD_CELLS
from tests.helpers import truth
from tests.helpers.files import read_text

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
COUNTS = np.random.default_rng(0).poisson(1, (8, 9))
DOSAGES = np.where(np.random.default_rng(1).random(COUNTS.shape) < 0.2, np.nan, COUNTS)
KINDS = ["Gene Expression"] * 4 + ["Antibody Capture"] * 2 + ["Gene Expression", "CRISPR Guide Capture", "Custom"]


def write_hdf5(path, datasets):
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file[name] = values
    return path


@pytest.mark.parametrize("name", ["a.npy", "a.h5", "a.h5ad", "a.mtx"])
def test_zeros_beside_nan(tmp_path, name):
    path = tmp_path / name
    writers = {".npy": np.save, ".mtx": scipy.io.mmwrite, ".h5": lambda *_: write_hdf5(path, {"calls": DOSAGES})}
    writers.get(path.suffix, lambda *_: write_hdf5(path, {"X": DOSAGES}))(path, DOSAGES)
    np.testing.assert_array_equal(cabin.read(path, keep_zeros=False).matrix.toarray(), np.nan_to_num(DOSAGES))
    data, expected = cabin.read(path), truth.hamming_of_called(np.nan_to_num(DOSAGES + 1))
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=True), expected)
    np.testing.assert_array_equal(cabin.hamming(DOSAGES[:2], data, skip_missing=True), expected[:2])
    stored = cabin.sketch(path, "parity")
    stored.save(tmp_path / "stored")
    np.testing.assert_array_equal(cabin.sketch(path, like=tmp_path / "stored").packed, stored.packed)


@pytest.mark.parametrize("form", [np.asarray, np.ma.masked_invalid, sp.csr_matrix, np.ndarray.tolist])
def test_an_array_with_both_holds_dosages(form):
    codes = np.nan_to_num(DOSAGES + 1)
    np.testing.assert_array_equal(cabin.hamming(form(DOSAGES)), truth.hamming(codes))
    np.testing.assert_array_equal(cabin.hamming(form(DOSAGES), skip_missing=True), truth.hamming_of_called(codes))
    # Beside dosages, a 0 is a value even in rows that have no NaN.
    expected = truth.hamming_of_called(COUNTS + 1, codes)
    np.testing.assert_array_equal(cabin.hamming(COUNTS, form(DOSAGES), skip_missing=True), expected)
    found = cabin.Index(form(DOSAGES), skip_missing=True, min_called=0).nearest(COUNTS, 8)
    np.testing.assert_array_equal(found.distances, np.sort(expected))


def test_dosages_keep_their_zeros_in_centres_and_updates():
    centres = cabin.KModes(8, init=range(8)).fit(DOSAGES).cluster_centers_
    np.testing.assert_array_equal(centres.toarray(), DOSAGES)
    sketches = cabin.ParitySketch().fit_sketch([[0, np.nan], [1, np.nan]])
    cabin.ParitySketch.update(sketches, row=1, column=0, old=1, new=0)
    np.testing.assert_array_equal(*sketches.packed)


# The largest is longer than the head of a file, from which its layout is judged.
@pytest.mark.parametrize("n_rows", [3, 8, math.isqrt(HEAD_CELLS) + 50])
@pytest.mark.parametrize("form", ["named", "bare", "relative", "lower", "npy"])
def test_a_distance_matrix_is_refused(tmp_path, n_rows, form):
    X = np.random.default_rng(0).integers(1, 4, (n_rows, 30))
    distances, names = cabin.hamming(X, relative=form == "relative"), [f"s{n}" for n in range(n_rows)]
    frame, path = pd.DataFrame(distances, names, names), tmp_path / ("d.npy" if form == "npy" else "d.tsv")
    if form == "npy":
        np.save(path, distances)
    else:
        frame = frame.where(np.tri(n_rows, dtype=bool)) if form == "lower" else frame
        frame.to_csv(path, sep="\t", index=form != "bare", header=form != "bare")
    with pytest.raises(cabin.ReadError, match="distance matrix"):
        cabin.read(path)
    if n_rows > 3 and form != "lower":
        with pytest.raises(ValueError, match="distance matrix"):
            cabin.hamming(distances if form == "npy" else frame)


@pytest.mark.parametrize("text", ["\ta\tb\na\t0\t5\nb\t5\t0\n", "snp-dists\ta\tb\na\t0\t1\nb\t1\t0\n"])
def test_so_is_the_smallest_by_its_names(tmp_path, text):
    with pytest.raises(cabin.ReadError, match="distance matrix"):
        read_text(tmp_path, "d.tsv", text)


@pytest.mark.filterwarnings("error")
def test_a_square_table_and_a_network_are_not_distances(tmp_path):
    for X in (COUNTS[:, :8], (COUNTS[:, :8] + COUNTS[:, :8].T > 2) & ~np.eye(8, dtype=bool)):
        pd.DataFrame(X.astype(int)).add_prefix("c").to_csv(tmp_path / "t.csv", index=False)
        assert cabin.read(tmp_path / "t.csv").matrix.shape == (8, 8)


def write_tenx(folder, form):
    names, X = [f"f{n}" for n in range(9)], sp.csr_matrix(COUNTS)
    if form == "h5":
        parts = {"data": X.data, "indices": X.indices, "indptr": X.indptr, "shape": [9, 8]}
        parts |= {"features/id": np.array(names, "S"), "features/feature_type": np.array(KINDS, "S")}
        return write_hdf5(folder / "a.h5", {f"matrix/{name}": values for name, values in parts.items()})
    scipy.io.mmwrite(folder / "matrix.mtx", X.T)
    lines = "".join(f"{name}\tN{name}\t{kind}\n" for name, kind in zip(names, KINDS, strict=True))
    (folder / "features.tsv.gz").write_bytes(gzip.compress(lines.encode()))
    (folder / "barcodes.tsv").write_text("".join(f"cell{n}\n" for n in range(8)))
    return folder


@pytest.mark.parametrize("form", ["h5", "folder"])
@pytest.mark.parametrize(
    ("group", "kept"), [(None, [0, 1, 2, 3, 6]), ("Antibody Capture", [4, 5]), ("all", list(range(9)))]
)
def test_kinds_of_feature(tmp_path, form, group, kept):
    path = write_tenx(tmp_path, form)
    data = cabin.read(path, group=group)
    np.testing.assert_array_equal(data.matrix.toarray(), COUNTS[:, kept])
    assert data.column_names == [f"f{n}" for n in kept] and ("left out" in str(data.notes)) == (group != "all")
    np.testing.assert_array_equal(cabin.read(path, group=group, transpose=True).matrix.toarray(), COUNTS[:, kept].T)
    stored = cabin.sketch(path, "parity", group=group)
    stored.save(tmp_path / "stored")
    np.testing.assert_array_equal(cabin.sketch(path, like=tmp_path / "stored").packed, stored.packed)
    with pytest.raises(cabin.ReadError, match="Gene Expression, Antibody Capture"):
        cabin.read(path, group="Peaks")


def test_plain_hdf5(tmp_path):
    path = write_hdf5(tmp_path / "a.h5", {"calls/one": COUNTS, "two": COUNTS.T, "names": [1, 2]})
    np.testing.assert_array_equal(cabin.read(path, group="/calls/one").matrix.toarray(), COUNTS)
    with pytest.raises(cabin.ReadError, match="calls/one, two"):
        cabin.read(path)
    beside = write_hdf5(tmp_path / "b.h5", {"X": COUNTS, "other": COUNTS.T})
    np.testing.assert_array_equal(cabin.read(beside, group="other").matrix.toarray(), COUNTS.T)


def test_an_h5ad_column_with_a_slash(tmp_path):
    kinds = {"obs/CD4/CD8/categories": [b"a", b"b"], "obs/CD4/CD8/codes": np.arange(8) % 2, "obs/mg/ml": np.arange(8)}
    path = write_hdf5(tmp_path / "a.h5ad", {"X": COUNTS, **kinds})
    assert list(cabin.read(path, label_column="CD4/CD8").labels) == ["a", "b"] * 4
    assert len(set(cabin.read(path, label_column="mg/ml").labels)) == 8


@pytest.mark.parametrize("marker", [".zgroup", "zarr.json"])
def test_a_zarr_folder_is_named(tmp_path, marker):
    (tmp_path / marker).write_text("{}")
    with pytest.raises(cabin.ReadError, match="Zarr"):
        cabin.read(tmp_path)


def test_a_vocabulary_names_columns_and_parts_no_files(tmp_path):
    words = [f"word{n}" for n in range(9)]
    for name, own in {"a": words, "b": words[::-1], "c": None}.items():
        truth.write_docword(tmp_path / f"docword.{name}.txt", COUNTS)
        if own:
            (tmp_path / f"vocab.{name}.txt").write_text("\n".join(own))
    first = cabin.read(tmp_path / "docword.a.txt")
    assert first.column_names == words
    assert cabin.KModes(2).fit(first).centers_frame().columns.isin(words).all()
    cabin.sketch(tmp_path / "docword.a.txt").save(tmp_path / "stored")
    for other in (tmp_path / "docword.b.txt", tmp_path / "docword.c.txt"):
        np.testing.assert_array_equal(cabin.hamming(first, cabin.read(other)), truth.hamming(COUNTS))
        assert len(cabin.sketch(other, like=tmp_path / "stored")) == 8
