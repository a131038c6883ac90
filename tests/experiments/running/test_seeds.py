"""Many seeds: which are run, and how they are kept."""

import json
import lzma
from pathlib import Path

import pytest

from experiments.records import store
from tests.helpers.files import FIXTURES
from tests.helpers.harness import run_here, troublesome


def test_a_method_that_cannot_afford_the_planned_seeds_gets_few_unless_they_are_named(tmp_path, capsys):
    slow = [*troublesome("dawdle"), "k=3", "planned_seeds=20", "seconds_for_seeds=0.5", "first_seed=7"]
    rows = run_here(tmp_path, *slow, "seeds=null", exp="clustering")[1]
    assert rows[rows["method"] == "bcs"]["seed"].tolist() in ([7], [7, 8])
    assert "bcs got fewer seeds than planned" in capsys.readouterr().err
    rows = run_here(tmp_path, *slow, "seeds=4", exp="clustering")[1]
    assert rows[rows["method"] == "bcs"]["seed"].tolist() == [7, 8, 9, 10]


def test_after_a_failure_the_other_seeds_are_passed_over(tmp_path):
    rows = run_here(tmp_path, *troublesome("refuse_memory"), "seeds=3")[1]
    assert rows["status"].tolist() == ["oom", "skipped", "skipped"]


def test_a_cells_clusters_do_not_depend_on_the_cells_before_it(tmp_path):
    methods = ["methods=[cabin,fh,kt_fast,chi2,lsa]", "time_kmodes_package=false"]
    among, alone = (
        run_here(tmp_path / name, *methods, *which, exp="clustering")[1].query("seed == 2 and k == 4")
        for name, which in (("among", ["seeds=3", "ks=[3,4]"]), ("alone", ["seed=2", "k=4"]))
    )
    assert among[["nmi", "cost"]].fillna(0).to_numpy() == pytest.approx(alone[["nmi", "cost"]].fillna(0).to_numpy())


def test_many_records_become_one_file_and_still_resume(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(store, "_MOST_LOOSE_RECORDS", 4)
    summary, first = run_here(tmp_path, "method=cabin", "seeds=6")
    folder = Path(summary.folder)
    assert len([path for path in (folder / "records").rglob("*") if path.is_file()]) == 1
    assert len(list((folder / ".locks").iterdir())) <= 1
    assert run_here(tmp_path, "method=cabin", "seeds=7")[0].reused == 6
    forced = run_here(tmp_path, "method=cabin", "seeds=7", "force=true", "limits.seconds=99")[1]
    assert forced["rmse"][:6].tolist() == first["rmse"].tolist() and forced["limit_seconds"].tolist() == [99] * 7
    for pack in (folder / "records/packs").iterdir():
        pack.write_bytes(pack.read_bytes()[:-30])
    summary, again = run_here(tmp_path, "method=cabin", "seeds=7")
    assert (summary.reused, again["rmse"].tolist()) == (0, forced["rmse"].tolist())
    assert capsys.readouterr().err.count("is corrupt") == len(list((folder / "damaged").iterdir())) == 2


def test_a_pack_of_version_1_records_opens_whole():
    (pack,) = (FIXTURES / "record_pack_v1/records/packs").iterdir()
    stored = list(map(json.loads, lzma.decompress(pack.read_bytes()).splitlines()))
    assert [record.stored() for record in store.Store(FIXTURES / "record_pack_v1").records().values()] == stored != []


def test_a_deterministic_method_that_gives_up_late_does_so_once(tmp_path):
    rows = run_here(
        tmp_path,
        "method=mca_sparse",
        "method.tolerance=0.1",
        "method.benzecri=false",
        "dims=[70]",
        "seeds=3",
        "k=3",
        exp="clustering",
    )[1]
    own = rows[rows["method"] == "mca_sparse"]
    assert own["reason"].str.contains("returned").all() and own["cell_seconds"].notna().tolist() == [True, False, False]
