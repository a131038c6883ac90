"""Time contenders fairly: warmed up, in turns, on the same number of threads."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from experiments.comparing.intervals import LEAST_DRAWS, Interval
from experiments.comparing.paired import time_ratio

_ROUNDS = 7
# A contender stops taking turns once it has used this long, and has had enough for an interval.
_SECONDS_EACH = 4


@dataclass(frozen=True)
class Bench:
    threads: int
    # KOS if it is at hand, otherwise generated data under its own name.
    corpus_name: str
    corpus: sp.csr_matrix
    load: Callable[[str], sp.csr_matrix]
    data_dir: Path
    # Whether large datasets that are not in that folder may be fetched.
    downloads: bool = False

    def in_parts(self, task: Callable[[int, int], Any], n_rows: int, parts_per_thread: int = 1) -> list[Any]:
        """Give a peer that has no threads of its own as many as we use."""
        n_parts = self.threads * parts_per_thread if self.threads > 1 else 1
        edges = [n_rows * part // n_parts for part in range(n_parts + 1)]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(task, edges, edges[1:]))


@dataclass(frozen=True)
class Comparison:
    task: str
    # The seconds of each round.
    ours: np.ndarray
    peers: dict[str, np.ndarray]

    def scaled(self, ours: float = 1, peers: float = 1) -> "Comparison":
        """For a contender that was timed on more, or less, than the task."""
        return Comparison(self.task, ours * self.ours, {name: peers * times for name, times in self.peers.items()})

    def ratio(self, peer: str) -> Interval:
        """The peer's time over ours, from the rounds in which both ran."""
        return time_ratio(pd.Series(self.peers[peer]), pd.Series(self.ours), in_turns=True)


@dataclass(frozen=True)
class Size:
    what: str
    n_bytes: int
    packed_bytes: int


@dataclass(frozen=True)
class Growth:
    task: str
    seconds: float
    peak_bytes: int


def compare(task: str, ours: Callable[[], Any], peers: Mapping[str, Callable[[], Any]]) -> Comparison:
    """The first round is a warm-up, and is left out."""
    contenders = {"": ours, **peers}
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(_ROUNDS + 1):
        for name, action in contenders.items():
            if len(times[name]) <= LEAST_DRAWS or sum(times[name][1:]) < _SECONDS_EACH:
                start = time.perf_counter()
                action()
                times[name].append(time.perf_counter() - start)
    rounds = {name: np.array(seconds[1:]) for name, seconds in times.items()}
    return Comparison(task, rounds.pop(""), rounds)
