"""Datasets that are made from their sources."""

import io
import json
import tarfile

import numpy as np
import pytest
from numcodecs import Blosc

from experiments.datasets.data import Data
from experiments.datasets.download import file_name
from experiments.datasets.prepare import prepare
from experiments.support.messages import UserError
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
