"""Figures 6 to 10: cluster the reduced rows, from the same starting rows as the full data."""

from dataclasses import dataclass
from functools import partial
from statistics import median

from baselines.method import Embedding, Method
from cabin.clustering.kmodes.estimator import KModes
from experiments.measures import partitions
from experiments.measures.context import CABINS, Context, Outcome
from experiments.measures.engines import Clusterer, as_clustered
from experiments.measures.turns import in_turns

# Figure 10 is drawn at the paper's size, and at our lowest k.
_TIMED_DIM = 1000
_MOST_TIMED_K = 5
# Each seed is a further comparison, so none needs to be narrow by itself.
_SECONDS_FOR_TURNS = 0.06


@dataclass
class _Reduction:
    method: Method
    embedding: Embedding
    seconds: float
    # Made when it is first needed.
    clusterer: Clusterer | None = None


def _reduction(context: Context) -> _Reduction:
    """The last one serves again where it depends on nothing that has changed: k and, if deterministic, the seed."""
    method = context.method(context.X)
    key = (context.method_key, None if method.deterministic else context.seed)
    if not method.supervised and key in context.memo:
        context.clock.charge(context.memo[key].seconds)
    else:
        context.memo.clear()
        labels = context.reference["labels"] if method.supervised else None
        embedding, (seconds,) = context.timed(lambda: method.embed(context.X, labels))
        context.memo[key] = _Reduction(method, embedding, seconds)
    return context.memo[key]


def _against_full_data(context: Context, embedding: Embedding) -> dict[str, float]:
    model = KModes(len(context.reference["starts"]), init=context.reference["starts"])
    own = partial(model.fit, as_clustered(embedding))
    full = partial(model.fit, context.X)
    turns = in_turns(context, own, {"full_data_seconds_in_turns": full}, least=1, seconds=_SECONDS_FOR_TURNS)
    return {"seconds_in_turns": median(turns.times), **turns.opponents}


def measure(context: Context) -> Outcome:
    reduced = _reduction(context)
    starts = context.reference["starts"]
    embedding = reduced.embedding
    cost = None
    found, (seconds,) = context.timed(lambda: reduced.method.clusters(embedding, len(starts)))
    if found is None:
        reduced.clusterer = reduced.clusterer or Clusterer(context, embedding)
        found, cost, seconds = reduced.clusterer.run(context, starts)
    is_timed = context.method_name in CABINS and context.dim == _TIMED_DIM and len(starts) <= _MOST_TIMED_K
    return Outcome(
        {
            "seconds": reduced.seconds,
            **partitions.agreement(context.reference["labels"], found),
            **partitions.describe(found, len(starts), context.labels),
            "cluster_seconds": seconds,
            "cost": cost,
            "bits_per_row": embedding.bits_per_row,
            **embedding.details,
            **(_against_full_data(context, embedding) if is_timed and context.settings.engine == "cabin" else {}),
        }
    )
