import errno
import json
import os
from pathlib import Path

import pytest

from cabin.readers.formats import FORMATS
from cabin.support import atomic
from experiments.records import store
from experiments.records.results import read_results
from experiments.records.runs import runs_of
from experiments.suite.rmse import figures as rmse_figures
from experiments.support import fingerprint
from experiments.support.fingerprint import source_file
from experiments.support.messages import UserError
from tests.helpers.files import FIXTURES
from tests.helpers.harness import run_here


def test_a_record_says_how_it_was_made(tmp_path):
    summary, rows = run_here(tmp_path, "method=cabin", "seed=3")
    assert list(rows.columns[:5]) == ["method", "dim", "seed", "status", "reason"]
    (path,) = Path(summary.folder, "records").iterdir()
    record = json.loads(path.read_text())
    assert (record["cell"]["seed"], record["cell"]["method"]["name"], record["threads"]) == (3, "cabin", 1)
    assert record["cell"]["data_checksum"] == record["dataset"]["checksum"]
    assert {"numpy", "python", "cabin-sketch"} <= record["provenance"]["versions"].keys()
    assert record["peak_memory_mb"] > 0
    assert str(tmp_path) not in json.dumps(record)


def test_resumes_unless_forced_or_damaged(tmp_path, capsys):
    settings = ("methods=[cabin,bcs]", "seeds=2")
    summary, first = run_here(tmp_path, *settings)
    assert run_here(tmp_path, *settings)[0].reused == 4
    records = Path(summary.folder, "records")
    damaged = next(records.iterdir())
    damaged.write_bytes(cut := damaged.read_bytes()[:100])
    (records / f".left{atomic.PARTIAL_SUFFIX}").write_text("{")
    assert run_here(tmp_path, *settings)[0].reused == 3
    assert len(list(records.iterdir())) == 4
    assert capsys.readouterr().err.count("is corrupt") == 1
    assert [path.read_bytes() for path in Path(summary.folder, "damaged").iterdir()] == [cut]
    summary, again = run_here(tmp_path, "methods=[bcs,cabin]", "seeds=[1,0]", "force=true")
    assert summary.reused == 0
    assert again["rmse"].tolist() == first["rmse"].tolist()


@pytest.mark.parametrize(
    ("file", "edit", "stale"),
    [
        ("baselines/cabin.py", "# a comment", False),
        ("baselines/fh.py", "x = 1", False),
        ("experiments/suite/rmse/figures.py", "x = 1", False),
        ("experiments/suite/speed/measure.py", "x = 1", False),
        ("baselines/cabin.py", "x = 1", True),
        ("cabin/kernels/hashing.py", "x = 1", True),
        ("experiments/measures/accuracy.py", "x = 1", True),
    ],
)
def test_only_the_code_that_computes_a_cell_makes_it_stale(monkeypatch, file, edit, stale):
    modules, read = ("experiments.suite.rmse.measure", "baselines.cabin"), Path.read_bytes
    before, edited = fingerprint.code_digest(*modules), file.removesuffix(".py").replace("/", ".")
    unedited = fingerprint._read_module
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + f"\n{edit}\n".encode() * path.match(file))
    monkeypatch.setattr(
        fingerprint, "_read_module", lambda name: (unedited.__wrapped__ if name == edited else unedited)(name)
    )
    assert (fingerprint.code_digest.__wrapped__(*modules) != before) == stale


def test_a_full_disk_loses_no_finished_cell(tmp_path, monkeypatch):
    folder = Path(run_here(tmp_path, "method=cabin")[0].folder)
    before, write = sorted(folder.rglob("*.*")), store.write_bytes

    def fill_up(path, content):
        with monkeypatch.context() as patch:
            if path.parent == folder / "records":
                patch.setattr(os, "fsync", lambda _: (_ for _ in ()).throw(OSError(errno.ENOSPC, "No space left")))
            write(path, content)

    with monkeypatch.context() as patch, pytest.raises(UserError, match=r"No space left.*is kept in"):
        patch.setattr(store, "write_bytes", fill_up)
        run_here(tmp_path, "method=bcs")
    assert sorted(folder.rglob("*.*")) == before
    assert run_here(tmp_path, "methods=[cabin,bcs]")[0].reused == 2


def test_version_1_records_open_whole(tmp_path):
    frame = read_results(store.Store(FIXTURES / "records_v1"))
    (stored,) = (json.loads(path.read_text()) for path in (FIXTURES / "records_v1/records").iterdir())
    assert stored["format_version"] == 1
    assert frame["record"][0].stored() == stored
    assert frame[list(stored["measures"])].iloc[0].to_dict() == stored["measures"]
    assert rmse_figures.exhibits(runs_of(frame)[0].frame)[0].files()["png"].startswith(b"\x89PNG")
    (tmp_path / "newer.json").write_text(json.dumps({**stored, "format_version": 99}))
    with pytest.raises(UserError, match="Upgrade"):
        store.read_record(tmp_path / "newer.json")


def test_a_reader_that_is_imported_on_use_counts_as_code(monkeypatch):
    before, read = fingerprint.code_digest("experiments.datasets.prepare"), fingerprint._read_module
    for reader in {known.module for known in FORMATS.values()}:
        edited = f"cabin.readers.{reader}"
        monkeypatch.setattr(fingerprint, "_read_module", lambda name, it=edited: ("", []) if name == it else read(name))
        assert fingerprint.code_digest.__wrapped__("experiments.datasets.prepare") != before, reader


def test_a_class_is_no_module_on_a_disk_that_ignores_letter_case(monkeypatch):
    is_file = Path.is_file
    monkeypatch.setattr(Path, "is_file", lambda path: is_file(Path(str(path).replace("Sketches", "sketches"))))
    assert source_file("cabin.sketches") and not source_file("cabin.Sketches")
