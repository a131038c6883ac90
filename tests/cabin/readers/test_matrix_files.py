import gzip
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

import cabin
from cabin.readers import reader, text
from tests.helpers import truth
from tests.helpers.files import outside_file


def write_shuffled_docword(path, X):
    lines = truth.write_docword(path, X.toarray()).read_text().splitlines(keepends=True)
    path.write_bytes(gzip.compress("".join([*lines[:3], *np.random.default_rng(0).permutation(lines[3:])]).encode()))


def write_market(path, X):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, X)


def write_folder(path, X):
    path.mkdir()
    write_market(path / "matrix.mtx", X.T.astype(float))
    (path / "barcodes.tsv").write_text("".join(f"cell{n}\n" for n in range(X.shape[0])))


def write_compressed(group, X):
    for name in ("data", "indices", "indptr"):
        group[name] = getattr(X, name)
    return group


def write_tenx(path, X):
    with h5py.File(path, "w") as file:
        write_compressed(file.create_group("matrix"), X)["shape"] = X.shape[::-1]


def write_h5ad(path, X):
    with h5py.File(path, "w") as file:
        if sp.issparse(X):
            write_compressed(file.create_group("X"), X).attrs.update(
                {"encoding-type": f"{X.format}_matrix", "shape": X.shape}
            )
        else:
            file["X"] = X
        file["obs/kind/categories"], file["obs/kind/codes"] = [b"a", b"b"], np.arange(X.shape[0]) % 2


def write_npz(path, X):
    with path.open("wb") as file:
        sp.save_npz(file, X)


WRITERS = {
    "docword": lambda path, X: truth.write_docword(path, X.toarray()),
    "shuffled docword": write_shuffled_docword,
    "market": write_market,
    "dense market": lambda path, X: write_market(path, X.toarray()),
    "10x folder": write_folder,
    "10x": write_tenx,
    "h5ad": write_h5ad,
    "h5ad by columns": lambda path, X: write_h5ad(path, X.tocsc().astype(np.float32)),
    "dense h5ad": lambda path, X: write_h5ad(path, X.toarray()),
    "svmlight": lambda path, X: dump_svmlight_file(X, np.ones(X.shape[0]), str(path), zero_based=False),
    "svmlight from 0": lambda path, X: dump_svmlight_file(
        X, np.ones(X.shape[0]), str(path), query_id=np.arange(X.shape[0])
    ),
    "npz": lambda path, X: write_npz(path, X.tocsc()),
}


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("transpose", [False, True])
def test_each_format_in_many_small_pieces(tmp_path, corpus, form, transpose, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 300)
    monkeypatch.setattr(reader, "BATCH_VALUES", 50)
    monkeypatch.setattr(reader, "BATCH_ROWS", 7)
    dense = corpus.matrix[:40].toarray()
    dense[[0, 17, 18, 39]], dense[30, [0, -1]] = 0, 3
    WRITERS[form](tmp_path / "data", sp.csr_matrix(dense))
    np.testing.assert_array_equal(
        cabin.read(tmp_path / "data", transpose=transpose).matrix.toarray(), dense.T if transpose else dense
    )


def test_symmetric_unsorted_and_labelled_files(tmp_path):
    (tmp_path / "a").write_text("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n")
    assert cabin.read(tmp_path / "a").matrix.toarray().tolist() == [[1, 1], [1, 0]]
    (tmp_path / "b").write_text("+1 3:2 1:5.0 # note\n\n-1 2:1e1\n")
    assert cabin.read(tmp_path / "b").matrix.toarray().tolist() == [[5, 0, 2], [0, 10, 0]]
    write_h5ad(tmp_path / "c", np.eye(3))
    assert cabin.read(tmp_path / "c", label_column="kind").labels.tolist() == ["a", "b", "a"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("docword.a", "2\n2\n3\n1 1 1\n2 2 1\n", "line 5.*cut short"),
        ("docword.a", "2\n2\n2\n1 1 1\n2 2\n", "line 5.*3 whole numbers"),
        ("docword.a", "2\n2\n1\n3 1 1\n", "line 4.*outside"),
        ("docword.a", "2\n2\n1\n1 1 0.5\n", "line 4.*fractional"),
        ("docword.a", "999999999999\n2\n1\n1 1 1\n", "limit"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2000000000 2 1\n1 1 1\n", "limit"),
        ("a.svm", "1 1:1\n1 2:1 3:\n", "line 2.*cut short"),
        ("a.svm", "1 1:1\n1 2:0.25\n", "line 2.*fractional"),
        ("a.h5", "\x89HDF", "cut short"),
        ("a.npz", "PK\x03\x04", "cut short"),
    ],
)
def test_damage_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content.encode("latin-1"))
    with pytest.raises(cabin.ReadError, match=message):
        cabin.read(tmp_path / name)


def test_binary_files_are_not_trusted(tmp_path):
    good = {"format": "csc", "shape": [2, 1], "data": [1], "indices": [0], "indptr": [0, 1]}
    faults = [
        ({"data": np.array([print], object)}, "pickled"),
        ({"indices": [9]}, "corrupt"),
        ({"shape": [2**40, 1]}, "limit"),
    ]
    for change, message in faults:
        np.savez(tmp_path / "a.npz", **good | change)
        with pytest.raises(cabin.ReadError, match=message):
            cabin.read(tmp_path / "a.npz")
    write_h5ad(tmp_path / "a.h5ad", np.eye(2) / 2)
    with pytest.raises(cabin.ReadError, match=r"fractional.*`group`"):
        cabin.read(tmp_path / "a.h5ad")


def shared(name):
    return outside_file(f"../formats/{name}")


@pytest.mark.parametrize(
    ("name", "header"),
    [("mushrooms.csv", 0), ("agaricus-lepiota.data", None), ("house-votes-84.data", 0), ("soybean.csv", None)],
)
def test_public_tables_agree_with_pandas(name, header):
    data, frame = cabin.read(shared(name)), pd.read_csv(shared(name), header=header)
    assert (data.matrix.shape, data.matrix.nnz) == (frame.shape, (frame != "?").sum().sum())
    np.testing.assert_array_equal(cabin.hamming(frame[:9], data), truth.hamming(frame[:9].to_numpy(), frame.to_numpy()))


def test_public_matrices(tmp_path):
    read = {name: cabin.read(shared(name)) for name in ("tenx_v3.h5", "tenx_v3_mtx", "agaricus.svm", "nytimes_100.npz")}
    expected = scipy.io.mmread(shared("tenx_v3_mtx/matrix.mtx.gz")).T
    assert not (read["tenx_v3.h5"].matrix != expected).nnz and not (read["tenx_v3_mtx"].matrix != expected).nnz
    assert read["tenx_v3.h5"].row_names == read["tenx_v3_mtx"].row_names
    assert not (read["agaricus.svm"].matrix != load_svmlight_file(shared("agaricus.svm"))[0]).nnz
    assert not (
        read["nytimes_100.npz"].matrix != cabin.read(outside_file("docword.nytimes_1k.txt.gz")).matrix[:100]
    ).nnz
    shapes = {
        "brain.h5ad": (70, 720),
        "testcorpus.uci": (9, 12),
        "cgmlst_100.tab": (100, 3016),
        "tenx_v2_neurons.h5": (8, 27998),
    }
    assert {name: cabin.read(shutil.copy(shared(name), tmp_path / "unnamed")).matrix.shape for name in shapes} == shapes
    assert cabin.read(shared("tenx_v2_two_genomes.h5"), group="hg19_chr21").matrix.shape == (12, 343)
    for name, reason in (("tenx_v2_two_genomes.h5", "ambiguous.*`group`"), ("docword.truncated.txt", "cut short")):
        with pytest.raises(cabin.ReadError, match=reason):
            cabin.read(shared(name))
