"""Datasets that are made from their sources."""

import gzip
import io
import json
import tarfile
import zipfile

import numpy as np
import pytest
import scipy.sparse as sp
from numcodecs import Blosc

from experiments.datasets.data import Data
from experiments.datasets.download import file_name
from experiments.datasets.molecules import count_fragments
from experiments.datasets.prepare import prepare
from experiments.support.messages import UserError
from tests.helpers import truth
from tests.helpers.files import outside_file
from tests.helpers.harness import config_of


def made_from(folder, name, files, **changes):
    """As if the repository's archive had been downloaded."""
    config = config_of(name, **changes)
    with tarfile.open(folder / file_name(config), "w:gz") as archive:
        for path, content in files.items():
            member = tarfile.TarInfo(f"repository-commit/{path}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return Data.load(prepare(config, folder, folder / "cache").parsed)


MAIL = {
    "data/enron2/spam/1.txt": b"Subject: " + b"Zebra " * 6 + b"the " * 20 + b"rare x \xe9t\xe9",
    "data/enron1/ham/1.txt": b"Subject: " + b"zebra9" * 5 + b"apple " * 11 + b"rare " * 9,
    "data/enron1/Summary.txt": b"zebra",
}


def test_mail_becomes_counts_of_its_common_words(tmp_path):
    data = made_from(tmp_path, "enron_spam", MAIL, header=[2, 2], matrix_sha256=None)
    assert data.matrix.toarray().tolist() == [[11, 5], [0, 6]] and data.labels.tolist() == [0, 1]


def test_other_mail_cannot_take_the_name(tmp_path):
    with pytest.raises(UserError, match=r"dataset.matrix_sha256=[0-9a-f]{64}"):
        made_from(tmp_path, "enron_spam", MAIL, header=[2, 2])
    with pytest.raises(UserError, match="cannot be read as enron_spam"):
        made_from(tmp_path, "enron_spam", {"README.md": b""})


def test_the_real_mail_gives_the_pinned_matrix(tmp_path):
    info = prepare(config_of("enron_spam"), outside_file("../sources/enron_spam.tar.xz").parent, tmp_path).info
    assert (info.checksum, info.n_values) == (config_of("enron_spam").matrix_sha256, 2_503_259)


def test_a_zarr_store_becomes_rows_of_genes(tmp_path):
    padded = np.random.default_rng(0).poisson(0.5, (12, 4)).astype("<f4")
    padded[4:8] = 0
    layout = {"shape": [10, 3], "chunks": [4, 4], "dtype": "<f4", "order": "C"}
    parts = {
        ".zarray": json.dumps(layout).encode(),
        "0.0": Blosc().encode(padded[:4]),
        "2.0": Blosc().encode(padded[8:]),
    }
    files = {f"data/10x-10k-subset.zarr/X/{name}": content for name, content in parts.items()}
    data = made_from(tmp_path, "braincell_part", files, header=[3, 10], matrix_sha256=None)
    np.testing.assert_array_equal(data.matrix.toarray(), padded[:10, :3].T)


def test_the_first_file_of_poems_gives_the_first_rows(tmp_path):
    files = {
        "全唐诗/poet.song.0.json": outside_file("../sources/poet.song.0.json").read_bytes(),
        "poet.tang.1.json": b"[",
    }
    first = sp.load_npz(outside_file("poems.npz"))[:1000]
    first = first[:, np.unique(first.indices)]
    data = made_from(tmp_path, "poems", files, header=list(first.shape), matrix_sha256=None)
    assert (data.matrix != first).nnz == 0


def test_the_census_is_its_two_files_without_the_weight(tmp_path):
    def lines(ages):
        return "".join(f"{age}, {'a, ' * 23}{age}.5, {'b, ' * 16}{age > 30}\n" for age in ages).encode()

    files = {
        "data/census_income_1994_1995_test.csv": lines([20]),
        "data/census_income_1994_1995_train.csv": lines([40, 20]),
    }
    data = made_from(tmp_path, "census", files, header=[3, 40], matrix_sha256=None)
    assert truth.hamming(data.matrix.toarray())[0].tolist() == [0, 1, 1] and data.labels.tolist() == [1, 0, 0]


def test_molecules_become_counts_of_fragments(tmp_path):
    pytest.importorskip("rdkit")
    with zipfile.ZipFile(tmp_path / "wheel", "w") as wheel:
        wheel.writestr("moses/dataset/data/test.csv.gz", gzip.compress(b"SMILES\nC\nCC\n"))
    # Methane is one atom. Ethane is two alike, and their bond.
    assert [sorted(row.data) for row in count_fragments(tmp_path / "wheel", ["test"])] == [[1], [1, 2]]


def test_a_package_that_pip_cannot_fetch_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    with pytest.raises(UserError, match=r"molsets==0.3.1, which pip could not fetch(?s:.*)Save its file as"):
        prepare(config_of("molecules"), tmp_path, tmp_path / "cache")
