"""Freezing a run, merging it with others, and running its cells again."""

import json
import lzma
import shutil
from dataclasses import replace

import pytest

from experiments.figures.naming import by_dataset, dataset_label
from experiments.freeze import freeze
from experiments.planning import cells
from experiments.records.frozen import frozen_records, write_frozen
from experiments.records.results import read_experiment, read_merged
from experiments.records.runs import runs_of
from experiments.reporting.explorer import explorer_data
from experiments.suite.speed.figures import table_3
from experiments.support.messages import UserError
from experiments.verify import verify
from tests.helpers.files import FIXTURES
from tests.helpers.harness import run_here


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds a run as `loose`, and as `frozen`."""
    folder = tmp_path_factory.mktemp("runs")
    run_here(folder / "loose", "methods=[cabin,bcs]", "seeds=2")
    run_here(folder / "loose", "methods=[cabin,bcs]", exp="speed")
    run_here(folder / "loose", "method=cabin", "k=3", exp="clustering")
    freeze(str(folder / "loose"), str(folder / "frozen"))
    return folder


def test_a_frozen_run_keeps_its_records_and_outlives_the_code(folder, monkeypatch):
    loose = list(read_experiment(folder / "loose", "rmse")["record"])
    assert frozen_records(folder / "frozen", "rmse") == loose and len(loose) == 4
    manifest = json.loads((folder / "frozen/frozen/run.json").read_text())
    assert manifest["commits"] == [loose[0].provenance["commit"]]
    assert loose[0].provenance["cpu"] in manifest["machines"][0]
    monkeypatch.setattr(cells, "code_digest", lambda *_: "edited")
    assert read_merged([folder / "loose"], "rmse")["stale"].all()
    assert not read_merged([folder / "frozen"], "rmse")["stale"].any()
    with pytest.raises(UserError, match="has changed since"):
        freeze(str(folder / "loose"), str(folder / "too late"))


def test_a_frozen_run_is_not_overwritten(folder):
    with pytest.raises(UserError, match="already"):
        freeze(str(folder / "loose"), str(folder / "frozen"))


def test_a_damaged_or_newer_pack_is_refused(folder, tmp_path):
    copy = shutil.copytree(folder / "frozen", tmp_path / "copy")
    pack, manifest = copy / "frozen/rmse.jsonl.xz", copy / "frozen/run.json"
    whole = pack.read_bytes()
    for damaged in (whole[:-20], lzma.compress(lzma.decompress(whole).partition(b"\n")[2])):
        pack.write_bytes(damaged)
        with pytest.raises(UserError, match="cut short"):
            frozen_records(copy, "rmse")
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "format_version": 2}))
    with pytest.raises(UserError, match="Upgrade"):
        frozen_records(copy, "speed")


def test_version_1_opens_whole():
    lines = lzma.decompress((FIXTURES / "frozen_v1/frozen/rmse.jsonl.xz").read_bytes()).splitlines()
    assert [record.stored() for record in frozen_records(FIXTURES / "frozen_v1", "rmse")] == list(
        map(json.loads, lines)
    )
    assert lines


def test_a_cell_that_two_folders_have_counts_once(folder, tmp_path):
    run_here(tmp_path, "methods=[cabin,fh]")
    (run,) = runs_of(read_merged([tmp_path, folder / "frozen"], "rmse"))
    found = run.frame.groupby(["method", "frozen"]).size().to_dict()
    assert found == {("bcs", True): 2, ("cabin", False): 1, ("fh", False): 1}


def test_times_from_two_machines_never_meet(folder, tmp_path):
    cabin = next(record for record in frozen_records(folder / "frozen", "speed") if record.cell.method.name == "cabin")
    visitor = replace(
        cabin, provenance={**cabin.provenance, "cpu": "Abacus"}, measures={"seconds": 50.0}, contended=False
    )
    slower = replace(visitor, measures={"seconds": 100.0}, traits=replace(cabin.traits, label="Mine"))
    slower = replace(slower, cell=replace(cabin.cell, method=cabin.cell.method.changed(name="mine")))
    write_frozen(tmp_path, {"speed": [visitor, slower]})
    (run,) = runs_of(read_merged([tmp_path, folder / "frozen"], "speed"))
    assert [rows["machine"].nunique() for rows in by_dataset(run.timed)] == [1, 1]
    assert any("timed on" in dataset_label(rows) for rows in by_dataset(run.timed))
    rows = {row[0]: row[1:] for row in table_3(run.timed).rows}
    assert sorted(rows["Mine"]) == ["roughly 2.0×", "–"] and rows["BCS"].index("–") != rows["Mine"].index("–")
    (explored,) = explorer_data({"speed": run})["experiments"]
    abacus = [measure["title"].startswith("Seconds on Abacus") for measure in explored["measures"]].index(True)
    times = {point[0]: point[-1][abacus] for point in explored["datasets"][0]["points"]}
    assert times == {"cabin": [50.0, None, None], "mine": [100.0, None, None], "bcs": None}


def test_a_rerun_agrees_and_notices_a_changed_value(folder, tmp_path, capsys):
    assert verify(str(folder / "frozen"), cells="6") == 0
    printed = capsys.readouterr().out
    assert "6 of 6 cells" in printed and "clustering on synthetic, cabin" in printed
    first, *_ = frozen_records(folder / "frozen", "rmse")
    write_frozen(tmp_path, {"rmse": [replace(first, measures={**first.measures, "mae": first.measures["mae"] * 1.01})]})
    assert verify(str(tmp_path)) == 1
    assert "mae was" in capsys.readouterr().out
    with pytest.raises(UserError, match="no cell of cabn"):
        verify(str(tmp_path), methods="bcs,cabn")


def test_cells_that_cannot_be_rerun_are_counted(folder, monkeypatch, capsys):
    def lack_the_data(self, record):
        raise UserError("Its data is not here.")

    monkeypatch.setattr("experiments.running.replay.Replay.differences", lack_the_data)
    assert verify(str(folder / "frozen"), cells="2") == 2
    assert "Could not be run: 2." in capsys.readouterr().out


def test_a_few_published_cells_still_give_their_values(kos_path, capsys):
    # Methods that hash, whose values do not depend on the processor.
    methods = "cabin,cabin_authors,bcs_authors,fh,simhash,parity"
    only = {"experiments": "rmse,heatmap,neighbours", "datasets": "kos", "methods": methods}
    assert verify(cells="8", longest="2", data_dir=str(kos_path.parent), **only) == 0
    assert "8 of 8 cells" in capsys.readouterr().out
