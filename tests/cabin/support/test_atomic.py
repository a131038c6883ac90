"""A file is whole or untouched, and nothing is left beside it."""

import subprocess
import sys
import tempfile

import pytest

from cabin.support.atomic import atomic_write, is_same_file, is_writable

WRITER = """
import sys
from cabin.support.atomic import atomic_write

with atomic_write(sys.argv[1]) as file:
    file.write(b"slow")
    print(flush=True)
    input()
"""


@pytest.mark.parametrize("is_killed", [True, False])
def test_a_killed_writers_file_is_removed_and_a_living_ones_is_not(tmp_path, is_killed):
    target = tmp_path / "rows [1].index"
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", WRITER, target], **pipes) as writer:
        writer.stdout.readline()
        assert len(list(tmp_path.iterdir())) == 1
        if is_killed:
            writer.kill()
            writer.wait()
        with atomic_write(target) as file:
            file.write(b"quick")
        writer.communicate(b"\n")
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == (b"quick" if is_killed else b"slow")


def test_files_are_compared_and_not_their_names(tmp_path):
    data = tmp_path / "Data.csv"
    data.write_text("a")
    (tmp_path / "link.csv").hardlink_to(data)
    assert is_same_file(data, tmp_path / "link.csv")
    assert is_same_file(data, tmp_path / "data.csv") == (tmp_path / "data.csv").exists()
    assert is_same_file(tmp_path / "New.csv", tmp_path / "new.csv")
    assert not is_same_file(data, tmp_path / "new.csv")


def test_a_folder_is_probed_once_and_left_empty(tmp_path, monkeypatch):
    monkeypatch.delattr(tempfile, "_mkstemp_inner")
    assert is_writable(tmp_path / "new") and not list((tmp_path / "new").iterdir())
    (tmp_path / "file").touch()
    assert not is_writable(tmp_path / "file" / "folder")
