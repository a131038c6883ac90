"""The child process. It reads a request a line and answers in JSON lines, until its input ends."""

import faulthandler
import gc
import json
import os
import random
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numba.core import event

from baselines.method import Skip, Unavailable
from cabin.kernels import jit
from cabin.support.memory import peak_bytes
from experiments.datasets.data import Data
from experiments.measures.context import Context
from experiments.planning.cells import Cell
from experiments.planning.methods import build_method, method_class
from experiments.records.record import decode_array, encode_array
from experiments.support.paths import make_importable
from experiments.support.targets import load


def _send(channel: TextIO, **message: Any) -> None:
    channel.write(json.dumps(message) + "\n")
    channel.flush()


class CellClock(event.Listener):
    """Tells the supervisor when time stops counting. As a listener, it stops while numba compiles."""

    def __init__(self, channel: TextIO) -> None:
        self._channel = channel
        self._depth = 0
        self._paused_at = 0.0
        self._skipped = 0.0
        # Several threads may ask for a kernel at once.
        self._lock = threading.Lock()

    def now(self) -> float:
        return time.perf_counter() - self._skipped

    def on_start(self, _: object = None) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._paused_at = time.perf_counter()
                _send(self._channel, event="pause")

    def on_end(self, _: object = None) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                _send(self._channel, event="resume")
                self._skipped += time.perf_counter() - self._paused_at

    def charge(self, seconds: float) -> None:
        _send(self._channel, event="charge", seconds=seconds)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.on_start()
        try:
            yield
        finally:
            self.on_end()


class Worker:
    def __init__(self, clock: CellClock) -> None:
        self._clock = clock
        self._loaded: tuple[Any, ...] = ()
        self._memo: dict[str, Any] = {}

    def _context(self, cell: Cell, request: dict[str, Any]) -> Context:
        wanted = (cell.data_checksum, cell.experiment, cell.settings)
        if wanted != self._loaded:
            self._data = Data.load(Path(request["parsed"]))
            self._memo = {}
            self._loaded = wanted
        full_data = cell.method.target is None
        if not full_data:
            method_class(cell.method)
        # For code that draws from the global generators: no cell may depend on the one before.
        random.seed(cell.seed)
        np.random.seed(cell.seed)  # noqa: NPY002
        return Context(
            # A copy, so that a method which changes its input cannot change the next cell's.
            X=self._data.matrix.copy(),
            labels=self._data.labels,
            settings=replace(cell.settings, engine=cell.method.engine or cell.settings.engine),
            method_name=cell.method.name,
            method_key=json.dumps([cell.method.given, cell.dim]),
            dim=cell.dim,
            seed=cell.seed,
            k=cell.k,
            build=None if full_data else partial(build_method, cell.method),
            clock=self._clock,
            seconds_allowed=request["seconds"],
            reference={name: decode_array(stored) for name, stored in request["reference"].items()},
            memo=self._memo,
            metrics={name: load(target) for name, target in request["metrics"].items()},
        )

    def run(self, request: dict[str, Any]) -> dict[str, Any]:
        cell = Cell.of(request["cell"])
        try:
            with self._clock.paused():
                measure = import_module(cell.measure_module).measure
                context = self._context(cell, request)
            outcome = measure(context)
            if taken := outcome.measures.keys() & context.scores.keys():
                raise ValueError(f"the metric {min(taken)} has the name of another column: rename it")
            measures = {name: np.asarray(value).tolist() for name, value in outcome.measures.items()} | context.scores
            arrays = {name: encode_array(array) for name, array in outcome.arrays.items()}
        except Skip as skip:
            return {"status": "skipped", "reason": str(skip), "provisional": isinstance(skip, Unavailable)}
        except MemoryError as error:
            return {"status": "oom", "reason": f"MemoryError: {error}".removesuffix(": ")}
        except Exception as error:
            reason = traceback.format_exception_only(error)[0].strip().splitlines()[0]
            return {"status": "error", "reason": reason, "traceback": traceback.format_exc()}
        return {"status": "ok", "measures": measures, "arrays": arrays}


def main() -> None:
    # Ctrl-C is the supervisor's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    faulthandler.enable()
    make_importable(Path.cwd())
    # If Linux runs out of memory it should kill this process, not the sweep.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    # Whatever methods print goes to the log, not into the answers.
    channel = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    # No method may be timed while Python runs its kernels.
    jit.INTERPRETED_SECONDS = 0
    clock = CellClock(channel)
    event.register("numba:compiler_lock", clock)
    worker = Worker(clock)
    _send(channel, event="ready")
    for line in sys.stdin:
        before = peak_bytes()
        result = worker.run(json.loads(line))
        after = peak_bytes()
        with clock.paused():
            gc.collect(1)
        _send(channel, event="done", result=result, peak=after if after > before else 0)


if __name__ == "__main__":
    main()
