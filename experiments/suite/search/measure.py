"""One engine's curve: its recall and its queries a second, at each value of its setting."""

import gc
from functools import partial

import numpy as np
import psutil
import scipy.sparse as sp

from baselines.method import Skip
from baselines.search.engine import Engine, TrueDistances
from cabin.search.index import Index
from cabin.search.recall import recalls
from experiments.comparing.intervals import LEAST_DRAWS, mean_interval
from experiments.datasets.data import sample_rows
from experiments.measures.context import Context, Outcome

K = 10
GOOD_RECALL = 0.95
# A slow point is timed on fewer of the queries, so that each timing takes about this long.
_SECONDS_A_TIMING = 4
_FEWEST_QUERIES = 200
# A sweep ends here, since its later values could only be slower.
_FULL_RECALL = 0.9995


def _split(context: Context) -> tuple[sp.csr_matrix, sp.csr_matrix, np.ndarray]:
    """(rows, held-out queries, their true distances)."""
    n_rows = context.X.shape[0]
    order = sample_rows(n_rows, None, context.settings.sample_seed)
    n_queries = min(context.settings.n_rows or n_rows, n_rows // 5)
    rows = context.X[np.sort(order[n_queries:])]
    queries = context.X[order[:n_queries]]
    return rows, queries, Index(rows, relative=True).nearest(queries, K).distances


def _resident_bytes() -> int:
    gc.collect()
    return int(psutil.Process().memory_info().rss)


def _point(
    context: Context, engine: Engine, queries: sp.csr_matrix, true: np.ndarray, judge: TrueDistances
) -> list[float]:
    """The recall and the queries a second, each with the ends of its interval, and the number of queries."""
    engine.search(queries[:2], K)
    _, (seconds,) = context.timed(partial(engine.search, queries[:_FEWEST_QUERIES], K))
    asking = queries[: max(_FEWEST_QUERIES, int(_FEWEST_QUERIES * _SECONDS_A_TIMING / seconds))]
    runs = [context.timed(partial(engine.search, asking, K)) for _ in range(max(context.settings.repeats, LEAST_DRAWS))]
    recall = mean_interval(recalls(judge.of(asking, runs[0][0]), true[: asking.shape[0]]))
    credit = engine.threads if engine.searches_on_one_thread else 1
    speed = mean_interval(np.log([credit * asking.shape[0] / times[0] for _, times in runs])).exp()
    return [*recall[:3], *speed[:3], asking.shape[0]]


def measure(context: Context) -> Outcome:
    if context.X.shape[0] < 5 * K:
        raise Skip(f"it takes {5 * K} rows to hold some out and find {K} neighbours")
    engine = context.method(context.X)
    if not isinstance(engine, Engine):
        raise Skip(f"{engine.label} is no search engine. Their names start with search_")
    rows, queries, true = context.shared("split", lambda: _split(context))
    with context.clock.paused():
        # On a few rows, so that what the engine imports and compiles counts as neither time nor memory.
        trial = context.method(rows)
        assert isinstance(trial, Engine)
        trial.build(rows[:1000])
        choices = engine.suit(rows)
        judge = TrueDistances(rows)
        before = _resident_bytes()
    _, (seconds,) = context.timed(lambda: engine.build(rows))
    memory = max(_resident_bytes() - before, 0)
    points = []
    for value in engine.sweep:
        engine.use(value)
        points.append([np.nan if value is None else value, *_point(context, engine, queries, true, judge)])
        if points[-1][1] >= _FULL_RECALL and engine.setting != "recall":
            break
    # The fastest that is good enough or, failing that, the one that finds most.
    best = max(points, key=lambda point: (min(point[1], GOOD_RECALL), point[4]))
    measures = {"recall_at_10": best[1], "queries_per_second": best[4], "build_seconds": seconds}
    measures |= {
        "memory_mb": memory / 1e6,
        "n_rows": rows.shape[0],
        "setting": engine.setting,
        "setting_value": best[0],
        **choices,
    }
    return Outcome(measures, {"points": np.array(points)})
