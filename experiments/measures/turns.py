"""Time an action in turns with its opponents, so that whatever disturbs one of them disturbs the others alike."""

import math
from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from experiments.comparing.intervals import mean_interval
from experiments.measures.context import Context

# Turns go on until the 95% interval of every ratio is within this share of it, either way.
_NARROW = 0.03
_MOST_TURNS = 200


class Turns(NamedTuple):
    result: Any
    # Of the action, without its first run if there were more.
    times: list[float]
    # For each opponent, the time that stands to the action's median as the opponent's did to it in a typical turn.
    opponents: dict[str, float]


def _seconds(context: Context, action: Callable[[], Any]) -> float:
    return context.timed(action)[1][0]


def in_turns(
    context: Context,
    action: Callable[[], Any],
    opponents: dict[str, Callable[[], Any]],
    least: int,
    seconds: float = math.inf,
) -> Turns:
    """After each ``least`` turns the widths are looked at. They and the time end the turns, never who is ahead.

    An action that is too slow to repeat is timed once, and its opponents straight after it.
    """
    result, (first,) = context.timed(action)
    warm_ups = [_seconds(context, opponent) for opponent in opponents.values()]
    actions = [action, *opponents.values()]
    turns: list[list[float]] = []
    spent = last = first + sum(warm_ups)
    while len(turns) < _MOST_TURNS and spent + last < min(seconds, context.seconds_for_repeats):
        # In a new order each time, since one action leaves the caches warm or cold for the next.
        order = np.random.default_rng([context.seed, len(turns)]).permutation(len(actions))
        times = {position: _seconds(context, actions[position]) for position in order}
        turns.append([times[position] for position in range(len(actions))])
        last = sum(times.values())
        spent += last
        if len(turns) % least == 0 and _is_narrow(np.log(turns)):
            break
    if not turns:
        typical = {name: median(context.timed(opponent, least)[1]) for name, opponent in opponents.items()}
        return Turns(result, [first], typical)
    own, *others = np.transpose(turns)
    ratios = [np.exp(np.mean(np.log(times / own))) for times in others]
    return Turns(
        result, own.tolist(), {name: median(own) * ratio for name, ratio in zip(opponents, ratios, strict=True)}
    )


def _is_narrow(logs: np.ndarray) -> bool:
    intervals = (mean_interval(other - logs[:, 0]) for other in logs.T[1:])
    return all(interval.high - interval.estimate < _NARROW for interval in intervals)
