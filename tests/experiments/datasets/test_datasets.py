import gzip
import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import h5py
import numpy as np
import pytest
import scipy.sparse as sp

import cabin
from cabin.readers import text
from experiments.datasets import corpora, download
from experiments.datasets.data import Data, sample_rows
from experiments.datasets.generated import generate
from experiments.datasets.prepare import prepare
from experiments.datasets.settings import dataset_settings
from experiments.support.errors import UserError
from experiments.support.paths import read_config
from tests.helpers import truth


def config_of(name, /, **changes):
    return dataset_settings({**read_config("dataset", name), **changes})


@pytest.fixture
def served(tmp_path, corpus):
    """A loopback server with a small corpus, and a configuration that points at it."""
    body = gzip.compress(truth.write_docword(tmp_path / "plain", corpus.matrix.toarray()).read_bytes())
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_response(404 if "gone" in self.path else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:500] if "cut" in self.path else body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/docword.tiny.txt.gz"
        header, sha256 = [300, 500, corpus.matrix.nnz], hashlib.sha256(body).hexdigest()
        yield config_of("enron", url=url, header=header, sha256=sha256, name="tiny"), requests
        server.shutdown()


def test_downloads_once_and_parses_once(served, tmp_path, corpus, monkeypatch):
    config, requests = served
    first = prepare(config, tmp_path / "data", tmp_path / "cache")
    assert (Data.load(first.parsed).matrix != corpus.matrix).nnz == 0
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["docword.tiny.txt.gz"]
    first.parsed.write_bytes(first.parsed.read_bytes()[:200])
    assert prepare(config, tmp_path / "data", tmp_path / "cache") == first
    monkeypatch.delattr(corpora, "read_uci")
    assert prepare(config, tmp_path / "data", tmp_path / "cache") == first
    assert len(requests) == 1


def test_a_read_only_data_dir_downloads_to_the_cache(served, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "is_writable", lambda folder: folder.name != "data")
    (tmp_path / "downloads").mkdir()
    assert download.obtain(served[0], tmp_path / "data", tmp_path).parent == tmp_path / "downloads"


@pytest.mark.parametrize(
    ("fault", "message"),
    [("cut", "connection was cut"), ("gone", "answered 404"), ("sum", "dataset.sha256=[0-9a-f]{64}")],
)
def test_a_failed_download_leaves_nothing(served, tmp_path, fault, message):
    config = served[0]
    config = replace(config, sha256="0" * 64) if fault == "sum" else replace(config, url=f"{config.url}?{fault}")
    with pytest.raises(UserError, match=message):
        prepare(config, tmp_path / "data", tmp_path / "cache")
    assert not list((tmp_path / "data").iterdir())


def test_offline_says_what_to_save_where_and_what_runs_now(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/docword.enron.txt.gz"
        with pytest.raises(UserError) as caught:
            prepare(config_of("enron", url=url), tmp_path, tmp_path / "cache")
    for part in (url, str(tmp_path / "docword.enron.txt.gz"), "dataset=enron_like"):
        assert part in str(caught.value)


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
    info = prepare(config_of(name), tmp_path, tmp_path).info
    assert (info.n_rows, info.n_columns, info.max_category, info.density) == table_1
    assert info.stand_in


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
