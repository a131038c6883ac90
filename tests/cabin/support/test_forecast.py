"""Forecasts of a long job, on a clock that the test moves."""

from types import SimpleNamespace

import pytest

from cabin.support import progress


def test_work_that_is_done_once_is_not_multiplied(monkeypatch):
    clock = SimpleNamespace(now=0.0, is_laid_out=False)
    monkeypatch.setattr(progress, "time", SimpleNamespace(perf_counter=lambda: clock.now))

    def work(rows):
        clock.now += (rows.stop - rows.start) / 1000
        if rows.start > 40_000 and not clock.is_laid_out:
            clock.now, clock.is_laid_out = clock.now + 5, True

    assert progress.forecast_seconds(work, 100_000, 1000) == pytest.approx(100)
