"""k-modes on the full data: the ground truth of the clustering experiment, and labels for supervised methods."""

import numpy as np

from baselines.method import Embedding, Skip
from experiments.measures import partitions
from experiments.measures.context import Context, Outcome
from experiments.measures.engines import Clusterer


def measure(context: Context) -> Outcome:
    n_rows = context.X.shape[0]
    k = context.k or context.settings.n_label_clusters
    if k > n_rows:
        raise Skip(f"{n_rows} rows are too few for {k} clusters")
    rng = np.random.default_rng([context.seed, k])
    starts, other_starts = (rng.choice(n_rows, k, replace=False) for _ in range(2))
    # Kept for the next seed and k, but not beside another method's rows.
    if context.method_key not in context.memo:
        context.memo.clear()
        context.memo[context.method_key] = Clusterer(context, Embedding.of_categories(context.X))
    clusterer = context.memo[context.method_key]
    found, cost, seconds = clusterer.run(context, starts)
    measures = {"cluster_seconds": seconds, "cost": cost, **partitions.describe(found, k, context.labels)}
    if context.reference:
        measures |= partitions.agreement(context.reference["labels"], found)
    else:
        # How well the ground truth agrees with itself is the most that a sketch's score can be trusted.
        again, *_ = clusterer.run(context, other_starts)
        measures |= partitions.agreement(found, again, "restart_")
    return Outcome(measures, {"labels": found.astype(np.min_scalar_type(k)), "starts": starts})
