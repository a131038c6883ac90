import json
import signal
import sys
import time

import psutil
import pytest

from experiments.running import supervisor
from experiments.running.summary import conclude
from tests.helpers.harness import TINY, run_here, start, table, troublesome

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_code_stuck_in_c_is_stopped_and_larger_sizes_are_passed_over(tmp_path):
    settings = [*troublesome("hang_in_c", from_dim=32, cured=tmp_path / "cured"), "dims=[16,32,64]"]
    _, rows = run_here(tmp_path, *settings, "limits.seconds=1")
    assert rows["status"].tolist() == ["ok", "dns", "skipped"]
    assert rows["reason"][2] == "passed over after dns at dim 32"
    (tmp_path / "cured").touch()
    assert run_here(tmp_path, *settings, "limits.seconds=1")[1]["status"].tolist() == ["ok", "dns", "skipped"]
    summary, rows = run_here(tmp_path, *settings, "limits.seconds=20")
    assert (rows["status"].tolist(), summary.reused) == (["ok"] * 3, 1)


def test_resident_memory_is_limited_until_the_limit_grows(tmp_path):
    assert run_here(tmp_path, *troublesome("fill_memory"), "limits.memory_gb=0.9")[1]["status"][0] == "oom"
    assert run_here(tmp_path, *troublesome("fill_memory"), "limits.memory_gb=0.8")[0].reused == 1
    rows = run_here(tmp_path, *troublesome("fill_memory"), "limits.memory_gb=3")[1]
    assert rows["status"][0] == "ok"
    assert rows["peak_memory_mb"][0] > 1024


@pytest.mark.parametrize(
    ("what", "status", "reason"),
    [
        ("reserve_memory", "ok", ""),
        ("refuse_memory", "oom", "MemoryError"),
        pytest.param("segfault", "error", "SIGSEGV", marks=posix),
        pytest.param("be_killed", "error", "SIGKILL", marks=posix),
    ],
)
def test_each_ending_is_told_apart(tmp_path, what, status, reason):
    _, rows = run_here(tmp_path, *troublesome(what), "limits.memory_gb=2")
    assert rows["status"][0] == status
    assert reason in rows["reason"][0]


@posix
def test_a_kill_is_oom_if_the_kernel_counted_one(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "kernel_oom_kills", iter(range(10)).__next__)
    assert run_here(tmp_path, *troublesome("be_killed"))[1]["status"][0] == "oom"


def test_a_cell_cannot_disturb_the_next(tmp_path):
    alone = run_here(tmp_path / "alone", "method=bcs")[1]
    assert run_here(tmp_path / "after", *troublesome("print_and_spoil"))[1]["status"][0] == "ok"
    after = run_here(tmp_path / "after", "method=bcs")[1]
    assert after["rmse"][after["method.what"] == "default"].tolist() == alone["rmse"].tolist()


def test_an_error_is_stored_and_retried_and_sets_the_exit_code(tmp_path, capsys):
    settings = [*troublesome("fail", from_dim=32, cured=tmp_path / "cured"), "dims=[16,32]", "seeds=1"]
    assert conclude([run_here(tmp_path / "results", *settings)[0]], merge=False) == 1
    said = capsys.readouterr().err
    assert "ZeroDivisionError: on purpose" in said and "Traceback" not in said
    folder = tmp_path / "results/rmse/synthetic"
    assert table(folder)["status"].tolist() == ["ok", "error"]
    assert "in fail" in json.loads(next(folder.glob("records/bcs-d32-*")).read_text())["traceback"]
    (tmp_path / "cured").touch()
    summary, rows = run_here(tmp_path / "results", *settings)
    assert (rows["status"].tolist(), summary.reused) == (["ok", "ok"], 1)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_child_outlives_the_sweep_and_it_resumes(tmp_path, name):
    started, cured = tmp_path / "started", tmp_path / "cured"
    settings = [*troublesome("hang_in_c", from_dim=32, started=started, cured=cured), "dims=[16,32]", "seeds=1"]
    with start(tmp_path, "+exp=rmse", *TINY, *settings) as sweep:
        try:
            wait_for(lambda: started.exists() and started.read_text().endswith("\n"))
            children = psutil.Process(sweep.pid).children(recursive=True)
            assert set(map(int, started.read_text().split())) <= {child.pid for child in children}
            sweep.send_signal(getattr(signal, name))
            said = sweep.communicate(timeout=120)[1]
        finally:
            sweep.kill()

    def running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_for(lambda: not any(map(running, children)))
    assert "Traceback" not in said
    assert ("run the same command again" in said) == (name != "SIGKILL")
    cured.touch()
    summary, rows = run_here(tmp_path / "results", *settings)
    assert (rows["status"].tolist(), summary.reused) == (["ok", "ok"], 1)
