"""Start a worker, give it cells, and stop it when it passes a limit.

It uses only subprocesses, pipes and psutil, which Linux, macOS and Windows all have. Starting Python with
its scientific libraries takes seconds, so a worker is reused until it fails or holds on to memory.
"""

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from experiments.planning.cells import Cell
from experiments.planning.settings import Limits
from experiments.support.guardian import family, guard, kill_all

GB = 2**30
_SECONDS_BETWEEN_POLLS = 0.02
_SECONDS_BETWEEN_SCANS = 0.5
# Imports, compilation and shared set-up are off the cell's clock, but may not hang for ever either.
_SET_UP_SECONDS = 900
# A worker that has grown by more than this is replaced, so that no cell pays for an earlier one.
_TOLERATED_GROWTH = 300 * 2**20
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def kernel_oom_kills() -> int:
    """How many processes Linux has killed for lack of memory. Other systems raise MemoryError instead."""
    with suppress(OSError):
        for line in Path("/proc/vmstat").read_text().splitlines():
            if line.startswith("oom_kill "):
                return int(line.split()[1])
    return 0


def _resident_bytes(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


class _Child:
    """One worker process, with its guardian."""

    def __init__(self, threads: int) -> None:
        environment = {
            **os.environ,
            **{f"{library}_NUM_THREADS": str(threads) for library in _THREAD_VARIABLES},
            "VECLIB_MAXIMUM_THREADS": str(threads),
            "PYTHONPATH": os.pathsep.join(sys.path),
        }
        self.threads = threads
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "experiments.running.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            env=environment,
        )
        self.process = psutil.Process(self.popen.pid)
        self.members = [self.process]
        self.guardian = guard(self.popen.pid)
        self.messages: queue.Queue[dict[str, Any]] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.popen.stdout
        with self.popen.stdout as lines:
            for line in lines:
                with suppress(ValueError):
                    self.messages.put(json.loads(line))

    def send(self, request: dict[str, Any]) -> None:
        assert self.popen.stdin
        # A broken pipe means that it has died, which the watch reports.
        with suppress(OSError):
            self.popen.stdin.write(json.dumps(request).encode() + b"\n")
            self.popen.stdin.flush()

    def last_output(self) -> str:
        self.log.seek(max(0, self.log.seek(0, os.SEEK_END) - 8000))
        return self.log.read().decode(errors="replace")

    def stop(self) -> None:
        kill_all([*family(self.process), *self.members])
        for process in (self.popen, self.guardian):
            assert process.stdin
            with suppress(OSError):
                process.stdin.close()
            process.wait()
        self.log.close()


class Supervisor:
    def __init__(self) -> None:
        self._child: _Child | None = None
        self._subject: Any = None
        # Resident bytes when the worker was new, and after the first cell of the current subject.
        self._fresh = self._after_set_up = 0

    def close(self) -> None:
        child = self._child
        self._child = None
        if child:
            child.stop()

    def run(
        self, cell: Cell, parsed: Path, reference: dict[str, Any], limits: Limits, threads: int, metrics: dict[str, str]
    ) -> dict[str, Any]:
        """A cell's status, measures, time and peak memory. ``reference`` is the arrays of the cell it builds on."""
        request = {"cell": cell.stored(), "parsed": str(parsed), "seconds": limits.seconds, "reference": reference}
        request["metrics"] = metrics
        subject = (parsed, cell.method)
        same_subject = subject == self._subject
        if self._child and not self._is_reusable(self._child, threads, same_subject):
            self.close()
        new = self._child is None
        child = self._child = self._child or _Child(threads)
        try:
            result = self._watch(child, request, limits, new)
        except BaseException:
            self.close()
            raise
        if result["status"] not in ("ok", "skipped"):
            self.close()
        elif new or not same_subject:
            self._subject = subject
            self._after_set_up = _resident_bytes(child.members)
        return result

    def _is_reusable(self, child: _Child, threads: int, same_subject: bool) -> bool:
        growth = _resident_bytes(child.members) - (self._after_set_up if same_subject else self._fresh)
        return child.popen.poll() is None and child.threads == threads and growth <= _TOLERATED_GROWTH

    def _watch(self, child: _Child, request: dict[str, Any], limits: Limits, new: bool) -> dict[str, Any]:
        kills_before = kernel_oom_kills()
        if not new:
            child.send(request)
        counting = False
        counted = 0.0
        peak = 0
        started = last = scanned = time.monotonic()
        result: dict[str, Any] | None = None
        while result is None:
            exited = child.popen.poll() is not None
            try:
                message = child.messages.get(timeout=_SECONDS_BETWEEN_POLLS)
            except queue.Empty:
                message = {"event": "died" if exited else "none"}
            now = time.monotonic()
            counted = counted + (now - last if counting else 0) + message.get("seconds", 0)
            last = now
            counting = {"pause": False, "resume": True}.get(message["event"], counting)
            if now - scanned > _SECONDS_BETWEEN_SCANS or message["event"] == "ready":
                child.members = family(child.process) or child.members
                scanned = now
            resident = _resident_bytes(child.members)
            peak = max(peak, resident, message.get("peak", 0))
            if message["event"] == "ready":
                self._fresh = resident
                child.send(request)

            if peak > limits.memory_gb * GB:
                result = {"status": "oom", "reason": f"resident memory passed {limits.memory_gb:.3g} GB"}
            elif counted > limits.seconds:
                result = {"status": "dns", "reason": f"did not stop within {limits.seconds:g} s"}
            elif message["event"] == "done":
                result = message["result"]
            elif message["event"] == "died":
                result = _explain_death(child, kernel_oom_kills() > kills_before)
            elif now - started - counted > max(_SET_UP_SECONDS, limits.seconds):
                result = {"status": "dns", "reason": "its imports and set-up did not finish"}
        return {**result, "cell_seconds": counted, "peak_memory_mb": peak / 2**20}


def _explain_death(child: _Child, kernel_killed_something: bool) -> dict[str, Any]:
    code = child.popen.returncode
    signal_name = next((known.name for known in signal.Signals if known == -code), None)
    if signal_name == "SIGKILL" and kernel_killed_something:
        return {"status": "oom", "reason": "killed by the kernel, which ran out of memory"}
    how = f"was killed by {signal_name}" if signal_name else f"exited with code {code}"
    return {"status": "error", "reason": f"the worker {how}", "traceback": child.last_output()}
