"""Input at a limit is read, and input past it is refused, within a cap on memory and on processor time."""

import gzip
import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from tests.helpers.commands import FRAME
from tests.helpers.harness import environment

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")
# The caps are far above what any of these takes, and below what it would without its limit.
CAPPED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
resource.setrlimit(resource.RLIMIT_FSIZE, (2**28,) * 2)
runpy.run_module("cabin", run_name="__main__")
"""


def capped(*words):
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
    command = [sys.executable, "-c", CAPPED, *words]
    return subprocess.run(command, env=environment() | threads, capture_output=True, text=True)


def assert_refused(message, *words):
    done = capped(*words)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr, done.stderr[-2000:]


def packed(path, *parts):
    """Each part is some bytes and the times that they come. Members of a gzip file may simply be repeated."""
    path.write_bytes(b"".join(gzip.compress(text, 1) * times for text, times in parts))
    return path


def test_two_sequences_of_64_million_sites_on_a_line_each(tmp_path):
    sites = (b"ACGT" * 250_000, 64)
    path = packed(tmp_path / "long.fasta.gz", (b">a\nAAC", 1), sites, (b"\n>b\nAGT", 1), sites, (b"\n", 1))
    done = capped("distances", path)
    assert done.stdout.splitlines()[1:] == ["a\t0\t2", "b\t2\t0"], done.stderr


@pytest.mark.parametrize(("name", "start"), [("a.fasta.gz", b">a\n"), ("a.csv.gz", b"a,b\n1,2\n"), ("a.txt.gz", b"")])
def test_a_line_past_the_limit(tmp_path, name, start):
    assert_refused("longer than the limit", "nearest", packed(tmp_path / name, (start, 1), (b"A" * 2**20, 4000)))


@pytest.mark.parametrize("rows_before", [0, 30_000])
@pytest.mark.parametrize("quote", [b"", b'"'])
def test_a_cell_past_the_limit(tmp_path, rows_before, quote):
    start = b"colour,note\n" + b"red,x\nblue,y\n" * rows_before + b"red," + quote
    path = packed(tmp_path / "a.csv.gz", (start, 1), (b"z" * 10**6, 17), (quote + b"\nblue,y\n", 1))
    assert_refused("a cell is longer than the limit of 16,777,216", "nearest", path)


@pytest.mark.parametrize(("start", "blank"), [(b"", b"\n"), (b"a,b\n1,2\n3,4\n", b"\r\n"), (b">a\nAC\n", b"\n")])
def test_a_billion_blank_lines(tmp_path, start, blank):
    path = packed(tmp_path / "a.gz", (start, 1), (blank * 10**6, 1000))
    assert_refused("lines in a row are blank", "nearest", path)


@pytest.mark.parametrize(("megabytes", "message"), [(17, "a cell is longer"), (140, "save it as CSV")])
def test_a_workbook_with_a_huge_cell(tmp_path, megabytes, message):
    FRAME.iloc[:5, :3].to_excel(tmp_path / "small.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "small.xlsx") as small,
        zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED) as huge,
    ):
        for name in small.namelist():
            huge.writestr(name, small.read(name).replace(b">s3<", b">" + b"z" * 10**6 * megabytes + b"<"))
    assert_refused(message, "nearest", tmp_path / "huge.xlsx")


@pytest.mark.parametrize("output", ["all.npy", "all.tsv", "all.csv.gz", "all.parquet"])
def test_a_matrix_that_the_disk_cannot_hold(run, tmp_path, monkeypatch, output):
    np.save("rows.npy", np.random.default_rng(0).integers(3, size=(3000, 8)))
    monkeypatch.setattr(shutil, "disk_usage", lambda _, real=shutil.disk_usage: real(".")._replace(free=10**6))
    assert "--max-distance" in run(f"distances rows.npy -o {output}", code=2).err
    assert not (tmp_path / output).exists()
    run(f"distances data.csv -o {output}")


def test_a_matrix_of_36_terabytes(tmp_path):
    if shutil.disk_usage(tmp_path).free > 3e13:
        pytest.skip("this disk could hold it")
    np.save(tmp_path / "rows.npy", np.random.default_rng(0).integers(3, size=(3_000_000, 2), dtype=np.int8))
    assert_refused("--max-distance", "distances", tmp_path / "rows.npy", "-o", tmp_path / "all.npy")
