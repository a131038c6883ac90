import os
import shutil
import socket
import subprocess
import time

import pytest
from hydra import compose, initialize_config_dir

from experiments.planning.settings import Limits
from experiments.running import resources
from experiments.running.resources import share_out, usable_cores
from experiments.support.paths import CONF
from experiments.sweep import count_jobs
from tests.helpers.harness import TINY, run, run_here, start, table, troublesome

GRID = ["+exp=rmse", *TINY, "seeds=1", "method=bcs,fh", "dim=16,32"]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return run_here(tmp_path_factory.mktemp("one_job"), "methods=[bcs,fh]", "dims=[16,32]")[1]["rmse"].tolist()


def test_a_sweep_under_joblib_ends_with_merged_tables_marked_as_contended(tmp_path, expected):
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
    done = run(tmp_path, "-m", *GRID[:-2], "methods=[bcs,fh]", "dim=16", "dataset=synthetic,pubmed_like", *launcher)
    assert done.returncode == 0, done.stderr
    merged = table(tmp_path / "results/rmse")
    assert merged["dataset"].tolist() == ["pubmed_like"] * 2 + ["synthetic"] * 2
    assert merged["rmse"].tolist()[2:] == expected[::2]
    assert merged["contended"].all() and not merged["stale"].any()
    assert set(merged["threads"]) == {max(1, usable_cores() // 2)}
    assert len(list(tmp_path.rglob("figure3.png"))) == 3


def test_two_sweeps_share_a_folder(tmp_path, expected):
    sweeps = [start(tmp_path, *GRID[:-2], f"methods=[{order}]", "dims=[16,32]") for order in ("bcs,fh", "fh,bcs")]
    said = [sweep.communicate()[1] for sweep in sweeps]
    assert [sweep.returncode for sweep in sweeps] == [0, 0], said
    assert table(tmp_path / "results/rmse/synthetic")["rmse"].tolist() == expected
    assert not list(tmp_path.rglob("*.partial"))


def test_jobs_share_out_the_memory():
    alone, shared = (share_out(Limits(1, 1e6), None, jobs).limits.memory_gb for jobs in (1, 4))
    assert shared == pytest.approx(alone / 4, abs=0.02)
    assert share_out(Limits(1, 0.1), None, 4).limits.memory_gb == 0.1


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    """A one-node Slurm on loopback. It has no authentication, so it is for throwaway machines only."""
    if not (os.environ.get("CABIN_TEST_SLURM") and shutil.which("slurmctld")):
        pytest.skip("opt in with CABIN_TEST_SLURM=1, as root on a throwaway machine that has Slurm")
    host, folder = socket.gethostname().split(".")[0], tmp_path / "slurm"
    for name in ("state", "spool"):
        (folder / name).mkdir(parents=True)
    settings = {
        "ClusterName": "local",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
        "AuthType": "auth/none",
        "CredType": "cred/none",
        "SlurmUser": "root",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "SelectType": "select/cons_tres",
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000",
        "PartitionName": "main Nodes=ALL Default=YES State=UP",
    }
    (folder / "slurm.conf").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
    daemons = [subprocess.Popen([name, "-D"], stderr=subprocess.DEVNULL) for name in ("slurmctld", "slurmd")]
    try:
        for _ in range(60):
            if b"idle" in subprocess.run(["sinfo"], capture_output=True).stdout:
                break
            time.sleep(0.5)
        yield
    finally:
        for daemon in daemons:
            daemon.terminate()
            daemon.wait()


def test_slurm_gives_the_same_results(tmp_path, slurm, expected):
    launcher = ["hydra/launcher=submitit_slurm", "hydra.launcher.cpus_per_task=1", "hydra.launcher.mem_gb=4"]
    done = run(tmp_path, "-m", *GRID, *launcher)
    assert done.returncode == 0, done.stderr
    rows = table(tmp_path / "results/rmse")
    assert rows["rmse"].tolist() == expected
    assert (set(rows["threads"]), set(rows["limit_memory_gb"])) == ({1}, {3.6})


def test_slurm_is_told_of_a_job_that_failed(tmp_path, slurm):
    done = run(
        tmp_path,
        "-m",
        *GRID[:-2],
        "dim=16,32",
        *troublesome("fail", from_dim=32),
        "hydra/launcher=submitit_slurm",
        "hydra.launcher.mem_gb=4",
    )
    assert done.returncode == 1 and table(tmp_path / "results/rmse")["status"].tolist() == ["ok", "error"]
    while "ING" in (states := subprocess.check_output(["squeue", "--states=all", "-h", "-o", "%T"], text=True)):
        time.sleep(0.5)
    assert sorted(states.split()) == ["COMPLETED", "FAILED"]


def test_memory_keeps_to_slurm_and_to_control_groups(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "2")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "512")
    assert share_out(Limits(1, 99), None, 1, slurm=True).limits.memory_gb == 0.9
    monkeypatch.setattr(resources, "memory_limits", lambda: [(2**30, 0)])
    assert share_out(Limits(1, 99), None, 2).limits.memory_gb == 0.45


def test_the_sweepers_own_parameters_and_globs_count_as_jobs():
    with initialize_config_dir(str(CONF), version_base="1.3"):
        config = compose("config", ["+exp=rmse", "dim=8"], return_hydra_config=True)
        config.hydra.sweeper.params = {"method": "glob(bcs*)", "seed": "range(2)", "dim": "1,2,3"}
        assert count_jobs(config) == 3 * 2


def test_threads_keep_to_a_containers_quota(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(resources, "core_quotas", lambda: [16, 4.5])
    assert [share_out(Limits(1, 1), None, jobs).threads for jobs in (1, 2, 8)] == [4, 2, 1]


def test_awkward_paths_work_in_a_fixed_sweep_folder_that_holds_an_earlier_failure(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(home := tmp_path / "home"))
    earlier = home / "sweeps/0/earlier.summary.json"
    earlier.parent.mkdir(parents=True)
    earlier.write_text('{"problem": "of another day"}')
    for name in ("données.csv", "survey (1), final.csv"):
        (tmp_path / name).write_text("a,b\nx,y\nx,z\nw,z\n")
    done = run(
        tmp_path, "-m", "+exp=rmse", "dataset=file", "dataset.path=données.csv,'survey (1), final.csv'", "method=bcs",
        "dim=8", "seeds=1", "results_dir=résultats (2)", "hydra.sweep.dir=~/sweeps", "hydra.job.chdir=true",
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    assert table(tmp_path / "résultats (2)/rmse")["dataset"].tolist() == ["données", "survey__1___final"]
    assert not (tmp_path / "~").exists() and len(list(home.rglob("*.summary.json"))) == 3


def test_a_job_that_fails_under_submitit_fails_for_the_scheduler_and_the_sweep(tmp_path):
    done = run(tmp_path, "-m", *GRID[:-2], "dim=16", *troublesome("fail"), "hydra/launcher=submitit_local")
    assert done.returncode == 1 and "on purpose" in done.stderr and "did not finish" not in done.stderr
    (log,) = tmp_path.rglob("*_log.err")
    assert "This job failed, so it exits with 1" in log.read_text()
