"""Ends a process tree when the process that asked for it dies, even by SIGKILL.

The guardian is a process of its own, because a thread in the worker could not run while C code holds the
interpreter lock. It learns of its owner's death from the end of a pipe, which works on every system.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress

import psutil

_SECONDS_BETWEEN_SCANS = 0.5


def family(process: psutil.Process) -> list[psutil.Process]:
    """The process and its descendants, or nothing if it has gone."""
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill_all(processes: Iterable[psutil.Process]) -> None:
    # psutil compares start times, so a reused process id is never hit.
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def guard(pid: int) -> subprocess.Popen[bytes]:
    """Kill ``pid`` and its descendants when this process ends, or closes the guardian's input."""
    command = [sys.executable, "-P", __file__, str(pid)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def _watch(pid: int) -> None:
    # These often go to the whole process group, and the guardian must be the last to leave.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Descendants are remembered as they appear: once their parent is dead, nothing links them to it.
    root = psutil.Process(pid)
    known = {root}
    owner = threading.Thread(target=sys.stdin.buffer.read)
    owner.start()
    while owner.is_alive():
        known = {process for process in (*known, *family(root)) if process.is_running()}
        owner.join(_SECONDS_BETWEEN_SCANS)
    everyone = {member for process in known for member in family(process)}
    kill_all(process for process in everyone if process.pid != os.getpid())


if __name__ == "__main__":
    _watch(int(sys.argv[1]))
