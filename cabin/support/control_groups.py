"""The limits that Linux's control groups put on this process, as in a container or a Slurm job."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# For versions 2 and 1: the file of the limit, and the statistic of what cannot be reclaimed.
_MEMORY_FILES = [("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")]
# For versions 2 and 1: the files that together hold a quota of time, and the period that it is for.
_QUOTA_FILES = [["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]]


def _folders(controller: str) -> Iterator[Path]:
    """Of each group around this process. In version 2, one group serves all controllers and names none."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, path in memberships:
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (_GROUPS / controllers / group for group in (own, *own.parents))


def memory_limits() -> Iterator[tuple[int, int]]:
    """(limit, bytes in use) of each group that has a limit."""
    for folder in _folders("memory"):
        for limit_file, statistic in _MEMORY_FILES:
            # A group without a limit has no such file, or one that says "max".
            with suppress(OSError, ValueError):
                limit = int((folder / limit_file).read_text())
                statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield limit, int(statistics.get(statistic, 0))


def core_quotas() -> Iterator[float]:
    """How many cores' worth of time each group that has a quota may use."""
    for folder in _folders("cpu"):
        for names in _QUOTA_FILES:
            # No quota is written as "max" or as -1.
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0:
                    yield quota / period
