"""k-modes on the full data: the ground truth of the clustering experiment, and labels for supervised methods."""

from statistics import median

import numpy as np

from baselines.method import Embedding, Skip
from experiments.measures import partitions
from experiments.measures.context import Context, Outcome
from experiments.measures.engines import clusterer


def measure(context: Context) -> Outcome:
    n_rows, k = context.X.shape[0], context.k or context.settings.n_label_clusters
    if k > n_rows:
        raise Skip(f"{n_rows} rows are too few for {k} clusters")
    rng, engine = np.random.default_rng([context.seed, k]), context.settings.engine
    starts, other_starts = (rng.choice(n_rows, k, replace=False) for _ in range(2))
    data = Embedding.of_categories(context.X)
    (found, cost), times = context.timed(clusterer(data, starts, context.seed, engine), repeats=3)
    measures = {"cluster_seconds": median(times), "cost": cost, **partitions.describe(found, k, context.labels)}
    if context.reference:
        measures |= partitions.agreement(context.reference["labels"], found)
    else:
        # How well the ground truth agrees with itself is the most that a sketch's score can be trusted.
        again, _ = clusterer(data, other_starts, context.seed, engine)()
        measures |= partitions.agreement(found, again, "restart_")
    return Outcome(measures, {"labels": found.astype(np.min_scalar_type(k)), "starts": starts})
