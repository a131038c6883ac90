"""Downloads, from a server on loopback."""

import gzip
import hashlib
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from experiments.datasets import corpora, download, transfer
from experiments.datasets.data import Data
from experiments.datasets.prepare import prepare
from experiments.support.messages import UserError
from tests.helpers import truth
from tests.helpers.harness import config_of


@pytest.fixture
def served(tmp_path, corpus, monkeypatch):
    """A loopback server with a small corpus, and a configuration that points at it."""
    body = gzip.compress(truth.write_docword(tmp_path / "plain", corpus.matrix.toarray()).read_bytes())
    requests = []
    monkeypatch.setattr(transfer, "_PAUSES", (0, 0, 0))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            """The address's query names what goes wrong."""
            faults, wanted = self.path.partition("?")[2].split(","), self.headers.get("Range")
            requests.append(wanted)
            sent = b"<!DOCTYPE html><p>Please log in" if "page" in faults else body
            sent = gzip.compress(sent, mtime=0) if "wrapped" in faults else sent
            start = int(wanted[6:-1]) if wanted and "no-ranges" not in faults else 0
            if (
                "gone" in faults
                or ("busy" in faults and len(requests) == 1)
                or ("stuck" in faults and len(requests) in range(2, 6))
            ):
                return self.send_error(404 if "gone" in faults else 503)
            if start and (start == len(sent) or "refuses" in faults):
                self.send_response(416)
                self.send_header("Content-Range", f"bytes */{len(sent)}")
                return self.end_headers()
            is_partial, start = bool(start), 0 if "from-zero" in faults else start
            self.send_response(206 if is_partial else 200)
            if "unversioned" not in faults:
                self.send_header("ETag", str(min(len(requests), 2) if "changes" in faults else 1))
            if "unsized" not in faults:
                self.send_header("Content-Length", str(len(sent) - start))
            if is_partial:
                self.send_header("Content-Range", f"bytes {start}-{len(sent) - 1}/{len(sent)}")
            if {"labelled", "wrapped"} & set(faults):
                self.send_header("Content-Encoding", "gzip")
            self.end_headers()
            drops = "drops" in faults or ("drops-once" in faults and len(requests) == 1)
            self.wfile.write(sent[start : start + 5000] if drops else sent[start:])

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


def with_fault(config, fault, **changes):
    return replace(config, url=f"{config.url}?{fault}", **changes)


@pytest.mark.parametrize(
    "fault", ["labelled", "wrapped", "busy", "drops", "drops,labelled", "drops-once,no-ranges", "drops-once,changes"]
)
def test_an_awkward_server_still_gives_the_pinned_file(served, tmp_path, fault):
    config, requests = served
    path = download.obtain(with_fault(config, fault), tmp_path / "data", tmp_path)
    assert hashlib.sha256(path.read_bytes()).hexdigest() == config.sha256 and list(path.parent.iterdir()) == [path]
    if fault == "drops":
        assert requests == [None, *(f"bytes={start}-" for start in range(5000, path.stat().st_size, 5000))]


def test_a_later_run_resumes(served, tmp_path):
    config = with_fault(served[0], "drops-once,stuck")
    with pytest.raises(UserError, match="run again to resume"):
        download.obtain(config, tmp_path / "data", tmp_path)
    served[1].append(None)
    assert download.obtain(config, tmp_path / "data", tmp_path).exists() and served[1][-1] == "bytes=5000-"


@pytest.mark.parametrize(
    ("fault", "pin", "message"),
    [
        ("gone", None, "answered 404"),
        ("", "0" * 64, "dataset.sha256=[0-9a-f]{64}"),
        ("page", None, "a web page"),
        ("drops,unsized", None, "cut short"),
        ("drops,unsized,wrapped", None, "cut short"),
    ],
)
def test_a_failed_download_leaves_nothing(served, tmp_path, fault, pin, message):
    with pytest.raises(UserError, match=message):
        prepare(with_fault(served[0], fault, sha256=pin), tmp_path / "data", tmp_path / "cache")
    assert not list((tmp_path / "data").iterdir())


def test_offline_says_what_to_save_where_and_what_runs_now(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/docword.enron.txt.gz"
        with pytest.raises(UserError) as caught:
            prepare(config_of("enron", url=url), tmp_path, tmp_path / "cache")
    for part in (url, str(tmp_path / "docword.enron.txt.gz"), "dataset=enron_like"):
        assert part in str(caught.value)


def test_a_cut_wrapper_is_never_kept_as_a_plain_file(served, tmp_path):
    config = replace(served[0], url=served[0].url.removesuffix(".gz"))
    with pytest.raises(UserError, match="cut short"):
        download.obtain(with_fault(config, "drops,unsized,labelled", sha256=None), tmp_path / "data", tmp_path)
    assert not list((tmp_path / "data").iterdir())


@pytest.mark.parametrize("is_pinned", [True, False])
def test_it_resumes_only_if_a_splice_would_be_noticed(served, tmp_path, is_pinned):
    config, requests = served
    unversioned = with_fault(config, "drops-once,unversioned", sha256=config.sha256 if is_pinned else None)
    path = download.obtain(unversioned, tmp_path / "data", tmp_path)
    assert hashlib.sha256(path.read_bytes()).hexdigest() == config.sha256
    assert requests == [None, "bytes=5000-" if is_pinned else None]


def test_a_file_that_had_come_whole_is_not_fetched_again(served, tmp_path):
    config, requests = served
    transfer._Transfer(config.url, tmp_path / download.file_name(config), True).attempt()
    path = download.obtain(config, tmp_path, tmp_path / "cache")
    assert requests == [None, f"bytes={path.stat().st_size}-"]


@pytest.mark.parametrize(("fault", "cause"), [("refuses", "would not resume"), ("from-zero", "connection was cut")])
def test_a_server_that_will_not_resume_is_not_said_to_have_changed_the_file(served, tmp_path, fault, cause):
    config = with_fault(served[0], f"drops,{fault}")
    with pytest.raises(UserError, match=cause):
        download.obtain(config, tmp_path / "data", tmp_path)
