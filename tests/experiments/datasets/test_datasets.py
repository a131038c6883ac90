import gzip
import os

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import cabin
from cabin.readers import text
from experiments.datasets import corpora
from experiments.datasets.data import Data, sample_rows
from experiments.datasets.generated import generate
from experiments.datasets.prepare import prepare
from experiments.support.messages import UserError
from tests.helpers import truth
from tests.helpers.files import outside_file
from tests.helpers.harness import config_of


def test_other_data_cannot_take_a_real_name(tmp_path):
    path = truth.write_docword(tmp_path / "docword.kos.txt.gz", np.eye(3, dtype=int))
    with pytest.raises(UserError, match="SHA-256"):
        prepare(config_of("kos"), tmp_path, tmp_path)
    with pytest.raises(UserError, match="real dataset's are"):
        prepare(config_of("kos", sha256=None), tmp_path, tmp_path)
    assert prepare(config_of("file", path=str(path)), tmp_path, tmp_path).info.name == "kos_file"
    own = path.rename(tmp_path / "docword.my notes.txt")
    assert prepare(config_of("file", path=own.name), tmp_path, tmp_path).info.name == "my_notes"


def test_a_uci_corpus_is_sampled_as_it_streams(tmp_path, corpus, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", 1000)
    X = corpus.matrix.toarray()
    X[::7] = 0
    path = truth.write_docword(tmp_path / "docword.txt", X)
    sampled = corpora.read_uci(path, [300, 500, np.count_nonzero(X)], 50, 3, lambda share: None)
    np.testing.assert_array_equal(sampled.matrix.toarray(), X[np.sort(sample_rows(300, 50, 3))])


def test_genes_are_sampled_as_they_stream(tmp_path, corpus, monkeypatch):
    monkeypatch.setattr(corpora, "_VALUES_PER_PIECE", 999)
    X = corpus.matrix.toarray()
    X[::7] = X[:, 3] = 0
    by_cell = sp.csc_matrix(X)
    with h5py.File(tmp_path / "genes.h5", "w") as file:
        for name in ("data", "indices", "indptr", "shape"):
            file[f"mm10/{name}"] = getattr(by_cell, name)
    sampled = corpora.read_tenx_genes(tmp_path / "genes.h5", [300, 500, by_cell.nnz], 40, 35, 0, lambda share: None)
    lengths = np.count_nonzero(X, axis=1)
    eligible = X[(lengths >= 1) & (lengths <= 35)]
    np.testing.assert_array_equal(sampled.matrix.toarray(), eligible[np.sort(sample_rows(len(eligible), 40, 0))])


@pytest.mark.parametrize(
    ("name", "table_1"),
    [
        ("enron_like", (39861, 28102, 150, 2021)),
        ("nytimes_like", (10000, 102660, 114, 871)),
        ("pubmed_like", (10000, 141043, 47, 199)),
        ("braincell_like", (2000, 1306127, 2036, 1051)),
    ],
)
def test_stand_ins_have_the_shapes_of_table_1(name, table_1, tmp_path):
    # The generator reaches its maxima with any number of rows, so a few hundred show them.
    info = prepare(config_of(name, n_rows=300, n_topics=2), tmp_path, tmp_path).info
    assert (config_of(name).n_rows, info.n_columns, info.max_category, info.density) == table_1
    assert info.stand_in and info.n_rows == 300


def test_the_generator_resembles_kos(kos):
    def statistics(X):
        lengths, uses = np.diff(X.indptr), np.sort(np.bincount(X.indices))[::-1]
        estimates, exact = cabin.Cabin(1000).fit_sketch(X[:800]).distances(), cabin.hamming(X[:800])
        return [
            *np.percentile(lengths, [25, 50, 75, 95]),
            *np.bincount(X.data)[1:4] / X.nnz,
            uses[:69].sum() / X.nnz,
            uses[:690].sum() / X.nnz,
            exact.mean(),
            np.sqrt(np.mean((estimates - exact) ** 2)),
        ]

    spread, zipf = config_of("synthetic").length_spread, config_of("synthetic").zipf
    generated = generate(*kos.shape, 43, 457, kos.nnz / 3430, spread, zipf, 10, seed=0).matrix
    np.testing.assert_allclose(statistics(generated), statistics(kos), rtol=0.2)


@pytest.mark.parametrize(
    ("name", "shape", "n_classes"),
    [
        ("classic3", (3891, 4303), 3),
        ("k1b", (2340, 21839), 6),
        ("wap", (1560, 8460), 20),
        ("worm", (4186, 13488), 10),
        ("worm_genes", (13488, 4186), None),
        ("splice", (3188, 60), 3),
        ("ancestry", (2504, 127), 5),
        ("fbis", (2463, 2000), 17),
        ("tr45", (690, 8261), 10),
        ("pbmc", (4271, 2000), 8),
        ("kidney", (5685, 2000), 11),
        ("dermatology", (366, 34), 6),
        ("breast_w", (699, 9), 2),
        ("nips", (1500, 12419), None),
        ("enron_spam", (33716, 25356), 2),
        ("braincell_part", (524, 10000), None),
    ],
)
def test_the_real_sets_have_their_published_shapes(real, name, shape, n_classes):
    data = real(name)
    assert data.matrix.shape == shape and (None if data.labels is None else len(set(data.labels))) == n_classes


def test_an_edit_deep_in_a_partitioned_folder_is_noticed(tmp_path):
    part = tmp_path / "table/year=2020/month=1/part.parquet"
    part.parent.mkdir(parents=True)

    def checksum_with(answers):
        pd.DataFrame({"q": answers, "r": [1, 1, 2]}).to_parquet(part, compression=None, write_statistics=False)
        # As a copy that keeps dates would leave it.
        os.utime(part, ns=(0, 0))
        return prepare(config_of("file", path=str(tmp_path / "table")), tmp_path, tmp_path / "cache").info.checksum

    assert checksum_with([5, 5, 6]) != checksum_with([5, 6, 6])


def test_force_reads_the_data_anew(tmp_path):
    config = config_of("synthetic", n_rows=20)
    first = prepare(config, tmp_path, tmp_path)
    Data(sp.eye(3, format="csr", dtype=int)).save(first.parsed)
    assert prepare(config, tmp_path, tmp_path).info.n_rows == 3
    assert prepare(config, tmp_path, tmp_path, force=True) == first


def test_the_part_of_brain_cell_has_the_genes_that_the_papers_rule_keeps(real):
    whole = sp.load_npz(outside_file("braincell_part.npz")).toarray()
    lengths = np.count_nonzero(whole, axis=1)
    kept = whole[(lengths >= 1) & (lengths <= 1051)]
    assert len(kept) == 524
    np.testing.assert_array_equal(real("braincell_part").matrix.toarray(), kept)


def test_the_first_mails_of_enron_are_cut_from_the_official_file(real, tmp_path):
    _, _, n_values, *lines = gzip.decompress(outside_file("docword.enron_2k.txt.gz").read_bytes()).splitlines()
    longer = [b"2002", b"28102", b"%d" % (int(n_values) + 2), *lines, b"2001 7 1", b"2002 9 3"]
    (tmp_path / "docword.enron.txt.gz").write_bytes(gzip.compress(b"\n".join(longer), 1))
    made = prepare(config_of("enron_2k"), tmp_path, tmp_path / "cache")
    assert made.info.name == "enron_2k" and (Data.load(made.parsed).matrix != real("enron_2k").matrix).nnz == 0
