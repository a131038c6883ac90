"""Figures 6 to 10: cluster the reduced rows, from the same starting rows as the full data."""

from statistics import median

from baselines.method import Embedding, Method
from experiments.measures import partitions
from experiments.measures.context import Context, Outcome
from experiments.measures.engines import clusterer


def _embedding(context: Context) -> tuple[Method, Embedding, float]:
    """An unsupervised embedding does not depend on k, so the last one is kept for the next cell."""
    method = context.method(context.X)
    if not method.supervised and context.memo.get("key") == context.method_key:
        context.clock.charge(context.memo["seconds"])
    else:
        context.memo.clear()
        labels = context.reference["labels"] if method.supervised else None
        embedding, (seconds,) = context.timed(lambda: method.embed(context.X, labels))
        context.memo.update(key=context.method_key, method=method, embedding=embedding, seconds=seconds)
    return context.memo["method"], context.memo["embedding"], context.memo["seconds"]


def measure(context: Context) -> Outcome:
    method, embedding, seconds = _embedding(context)
    starts, settings = context.reference["starts"], context.settings
    own, times = context.timed(lambda: method.clusters(embedding, len(starts)))
    cost: float | None
    if own is not None:
        found, cost = own, None
    else:
        cluster = clusterer(embedding, starts, context.seed, settings.engine, settings.kmeans_init)
        result, times = context.timed(cluster, repeats=3)
        found, cost = result
    return Outcome(
        {
            "seconds": seconds,
            **partitions.agreement(context.reference["labels"], found),
            **partitions.describe(found, len(starts), context.labels),
            "cluster_seconds": median(times),
            "cost": cost,
            "bits_per_row": embedding.bits_per_row,
            **embedding.details,
        }
    )
