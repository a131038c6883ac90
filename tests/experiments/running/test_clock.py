"""Kernels are compiled on whichever threads first call them."""

import io
from threading import Thread
from types import SimpleNamespace

from experiments.running.worker import CellClock


def test_a_pause_is_not_lost_when_another_thread_starts_one_as_it_ends(monkeypatch):
    time = SimpleNamespace(now=0.0)
    monkeypatch.setattr("experiments.running.worker.time", SimpleNamespace(perf_counter=lambda: time.now))

    class Channel(io.StringIO):
        def flush(self):
            if "resume" in self.getvalue() and other.ident is None:
                other.start()
                other.join(0.2)

    clock = CellClock(Channel())
    other = Thread(target=clock.on_start)
    with clock.paused():
        time.now += 5
    other.join()
    time.now += 2
    clock.on_end()
    time.now += 1
    assert clock.now() == 1
