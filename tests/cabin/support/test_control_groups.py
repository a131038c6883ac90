import pytest

from cabin.support import control_groups, memory


@pytest.mark.parametrize(
    ("membership", "folder", "limit_file", "statistic"),
    [
        ("0::/job/step", "job", "memory.max", "anon"),
        ("4:memory:/job", "memory/job", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_a_control_group_limits_the_free_memory(tmp_path, monkeypatch, membership, folder, limit_file, statistic):
    (tmp_path / "own").write_text(f"3:cpu:/\n{membership}\n")
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / limit_file).write_text("5000\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 3000\n{statistic} 1000\n")
    monkeypatch.setattr(control_groups, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(control_groups, "_GROUPS", tmp_path)
    assert memory.available_bytes() == 4000


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/job/step", {"job/cpu.max": "150000 100000", "job/step/cpu.max": "max 100000"}, [1.5]),
        # A container sees its own group at the top, under whatever name the host has for it.
        ("0::/docker/abc", {"cpu.max": "50000 100000"}, [0.5]),
        ("2:cpu,cpuacct:/", {"cpu,cpuacct/cpu.cfs_quota_us": "300", "cpu,cpuacct/cpu.cfs_period_us": "100"}, [3]),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, []),
    ],
)
def test_a_quota_of_time_is_read_as_cores(tmp_path, monkeypatch, membership, files, quotas):
    for name, text in {"own": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(control_groups, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(control_groups, "_GROUPS", tmp_path)
    assert list(control_groups.core_quotas()) == quotas
