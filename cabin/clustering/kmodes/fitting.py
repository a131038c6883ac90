"""From rows or sketches to the cheapest of several runs. The estimator and the command share this."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cabin.clustering.kmodes import lloyd
from cabin.clustering.kmodes.spaces import BitSpace, ElementSpace, Space
from cabin.data.rows import stack_rows
from cabin.sketches.sketches import Sketches

MAX_ITER = 300
_STARTS = ("k-modes++", "cao", "random")
# As ``init``: the centres that follow the rows in the space.
GIVEN = object()


def space_of(data: Any, centres: Any = None) -> Space:
    """The rows to cluster. Any centres follow them: ``row`` reaches them, but they join no cluster."""
    if isinstance(data, Sketches):
        packed, skipped = (data if centres is None else data + centres).packed, data.recipe.side_bytes
        return BitSpace(packed[:, skipped:], data.n_bits - 8 * skipped, len(data))
    return ElementSpace(data if centres is None else stack_rows([data, centres]), len(data))


def _starting_rows(space: Space, k: int, init: Any, rng: np.random.Generator) -> Iterable[int]:
    if init is GIVEN:
        return range(space.n_rows, space.n_rows + k)
    if not isinstance(init, str):
        rows = np.asarray(init)
        if rows.shape != (k,) or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= space.n_rows:
            raise ValueError(f"init must be {k} row numbers from 0 to {space.n_rows - 1}, got {init!r}.")
        return rows
    if init == "k-modes++":
        return lloyd.spread_starts(space, k, rng)
    if init == "cao":
        return lloyd.cao_starts(space, k)
    if init == "random":
        return rng.choice(space.n_rows, k, replace=False)
    raise ValueError(f"init must be one of {_STARTS}, row numbers or centres, got {init!r}.")


def best_run(space: Space, k: int, init: Any, n_init: int, max_iter: int, seed: int) -> lloyd.Clustering:
    rng, is_random = np.random.default_rng(seed), isinstance(init, str) and init != "cao"

    def run() -> lloyd.Clustering:
        return lloyd.iterate(space, [space.row(row) for row in _starting_rows(space, k, init, rng)], max_iter)

    return min((run() for _ in range(n_init if is_random else 1)), key=lambda found: found.cost)


def unfinished(run: lloyd.Clustering) -> str | None:
    """What the user should be warned of."""
    if not run.converged:
        return f"k-modes was still moving rows after max_iter={run.n_iter} rounds. Raise max_iter."
    if (found := np.count_nonzero(np.bincount(run.labels))) < len(run.centres):
        return f"There are only {found} distinct rows, so some of the {len(run.centres)} clusters are empty."
    return None
