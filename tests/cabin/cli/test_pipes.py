import gzip
import io
import os
import sys
import tempfile
import threading
from pathlib import Path

import pytest

import cabin
from tests.helpers.commands import FRAME


@pytest.fixture
def pipe_in(monkeypatch):
    return lambda content: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))


@pytest.mark.parametrize("line", ["nearest {}", "distances {} --bits 99", "cluster {}", "nearest data.csv --query {}"])
@pytest.mark.parametrize("encode", [bytes, gzip.compress])
def test_standard_input_is_read_like_the_file(run, pipe_in, line, encode):
    pipe_in(encode(FRAME.to_csv().encode()))
    printed = run(line.format("-"))
    assert printed.out == run(line.format("data.csv")).out
    assert "standard input: table" in printed.err and "cabin-" not in printed.err


def test_a_sketch_file_may_be_piped(run, pipe_in):
    run("sketch data.csv -o stored")
    pipe_in(Path("stored").read_bytes())
    assert run("nearest - -o -").out == run("nearest stored").out


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_the_library_reads_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(FRAME.to_csv(),), daemon=True).start()
    assert cabin.read(pipe).row_names == FRAME.index.tolist()


@pytest.mark.parametrize(
    ("line", "content", "message"),
    [
        ("info -", b"", "standard input: the file is empty"),
        ("nearest -", FRAME.to_csv().encode()[:-50], "standard input, line 61"),
        ("nearest - --query -", b"", "only once"),
    ],
    ids=["empty", "cut", "twice"],
)
def test_errors_name_the_pipe_and_leave_no_copy(run, pipe_in, tmp_path, monkeypatch, line, content, message):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    pipe_in(content)
    assert message in run(line, code=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]
