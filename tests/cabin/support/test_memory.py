import pytest

from cabin.support import memory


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
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.available_bytes() == 4000
