"""Timing in turns, on a clock that the test drives."""

from types import SimpleNamespace

import numpy as np
import pytest

from experiments.measures.context import Context
from experiments.measures.turns import in_turns


def taking_turns(own, theirs, noise=0.0, drift=0.0):
    state, rng = SimpleNamespace(now=0.0, calls=0), np.random.default_rng(0)

    def work(seconds):
        state.now += seconds * (1 + drift) ** state.calls * rng.lognormal(0, noise)
        state.calls += 1

    context = Context.__new__(Context)
    context.clock, context.seed, context.seconds_allowed = SimpleNamespace(now=lambda: state.now), 0, 45
    turns = in_turns(context, lambda: work(own), {"rival": lambda: work(theirs)}, least=9)
    return turns.opponents["rival"] / np.median(turns.times), len(turns.times)


def test_a_machine_that_slows_down_favours_neither():
    assert taking_turns(0.001, 0.001, drift=0.05)[0] == pytest.approx(1, abs=0.04)


def test_noise_is_met_with_more_turns():
    (_, when_quiet), (ratio, when_noisy) = (taking_turns(0.001, 0.002, noise) for noise in (0.001, 0.1))
    assert when_quiet == 9 and 50 < when_noisy < 200 and ratio == pytest.approx(2, rel=0.04)


def test_a_slow_action_runs_once():
    assert taking_turns(30, 0.003) == (pytest.approx(1e-4), 1)
