"""Figure 2 and Table 3: the time that the reduction takes."""

from contextlib import suppress
from functools import partial
from statistics import median

import numpy as np

from baselines.authors import AuthorsCabin
from baselines.cabin import CabinMethod
from baselines.method import Skip
from experiments.measures.context import Context, Outcome
from experiments.measures.turns import in_turns

_WARM_UP_ROWS = 64
_WARM_UP_COLUMNS = 16


def _warm_up(context: Context, labels: np.ndarray | None) -> None:
    """Reduce a corner of the data, so that a method too slow to repeat does not pay for its first call."""
    assert context.build is not None
    corner = context.X[:_WARM_UP_ROWS]
    columns, uses = np.unique(corner.indices, return_counts=True)
    # Slicing columns takes memory for each of them.
    if len(columns) >= _WARM_UP_COLUMNS and corner.shape[0] == _WARM_UP_ROWS and corner.shape[1] < 2**27:
        corner = corner[:, np.sort(columns[np.argsort(-uses, kind="stable")[:_WARM_UP_COLUMNS]])]
        method = context.build(2, context.seed)
        with suppress(Skip):
            method.check(corner)
            method.embed(corner, None if labels is None else np.arange(_WARM_UP_ROWS) % 2)


def measure(context: Context) -> Outcome:
    method = context.method(context.X)
    labels = context.reference.get("labels")
    _warm_up(context, labels)
    cabins = {"cabin_seconds": CabinMethod, "cabin_authors_seconds": AuthorsCabin}
    opponents = {name: partial(cabin(context.dim, context.seed).embed, context.X) for name, cabin in cabins.items()}
    own = partial(method.embed, context.X, labels)
    embedding, times, of_cabins = in_turns(context, own, {**opponents}, context.settings.repeats)
    measures = {"seconds": median(times), "fastest_seconds": min(times), "timed_runs": len(times), **of_cabins}
    return Outcome({**measures, "bits_per_row": embedding.bits_per_row, **embedding.details})
