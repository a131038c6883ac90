"""Figures 11 and 12 and Table 4: a method's whole distance matrix, and how long it takes."""

from collections.abc import Callable
from statistics import median

import numpy as np

from cabin.exact import hamming
from experiments.measures.accuracy import Truth, sampled_truth
from experiments.measures.context import CABINS, Context, Outcome
from experiments.measures.exact import MOST_DENSE_COLUMNS, thumbnail
from experiments.measures.turns import in_turns

# Of the dense loop in one turn, so that its two rows are in the cache for nearly all of them.
_DENSE_PASSES = 20


def _speed_ups(context: Context, truth: Truth) -> dict[str, float]:
    """Per entry: sketching and comparing as one job, in turns with our exact code and with the paper's dense loop."""
    method = context.estimator(truth.X)
    opponents: dict[str, Callable[[], object]] = {"exact": lambda: hamming(truth.X)}
    entries = {"exact": truth.exact.size, "dense": _DENSE_PASSES}
    if truth.X.shape[1] <= MOST_DENSE_COLUMNS:
        u, v = truth.X[:2].astype(np.int64).toarray()
        opponents["dense"] = lambda: [np.sum(u != v) for _ in range(_DENSE_PASSES)]
    turns = in_turns(context, lambda: method.distances(method.embed(truth.X)), opponents, least=5)
    theirs = {f"{name}_seconds_in_turns": seconds / entries[name] for name, seconds in turns.opponents.items()}
    return {"seconds_in_turns": median(turns.times) / truth.exact.size, **theirs}


def measure(context: Context) -> Outcome:
    truth = sampled_truth(context)
    method = context.estimator(truth.X)
    embedding, reducing = context.timed(lambda: method.embed(truth.X), repeats=5)
    estimates, comparing = context.timed(lambda: method.distances(embedding), repeats=5)
    measures = {
        "seconds": median(reducing),
        **truth.score(estimates),
        "seconds_per_entry": median(comparing) / estimates.size,
        "bits_per_row": embedding.bits_per_row,
        "n_rows": len(estimates),
        **embedding.details,
        **(_speed_ups(context, truth) if context.method_name in CABINS else {}),
    }
    context.score(estimates, truth.exact)
    return Outcome(measures, {"thumbnail": thumbnail(estimates, truth, context.settings.n_shown)})
