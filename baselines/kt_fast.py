"""The selection of `kt`, in time proportional to the pairs of values that share a row.

For non-negative columns a and b over n rows, concordant minus discordant pairs is

    n·n_ab − n_a·n_b + Σ over shared rows of (R_a + R_b) + the same difference among the shared rows,

where n_a counts non-zeros, and R_a is how many of a's non-zeros lie below the row's value less how many lie
above. Columns that share no row keep only −n_a·n_b, which factorises: no columns × columns matrix is needed.
"""

import numpy as np
import scipy.sparse as sp

from baselines.selection import Kendall
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges


@kernel
def _corrections(
    indptr: np.ndarray, columns: np.ndarray, levels: np.ndarray, ranks: np.ndarray,
    level_starts: np.ndarray, row_starts: np.ndarray, rows_by_level: np.ndarray,
    sizes: np.ndarray, scales: np.ndarray, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """For each column a, what its shared rows add to Σ_b |difference| · scale_b.

    A level is one (column, value) pair; a column's levels are consecutive and rising.
    """
    n_rows = len(indptr) - 1
    differences = np.zeros(len(sizes), np.int64)
    met = np.zeros(len(sizes), np.int64)
    partners = np.empty(len(sizes), np.int64)
    earlier = np.zeros(len(ranks), np.int64)
    for a in range(start, stop):
        n_partners = 0
        for level in range(level_starts[a], level_starts[a + 1]):
            rows = rows_by_level[row_starts[level] : row_starts[level + 1]]
            for row in rows:
                for at in range(indptr[row], indptr[row + 1]):
                    b = columns[at]
                    own = levels[at]
                    if met[b] != a + 1:
                        met[b] = a + 1
                        differences[b] = 0
                        partners[n_partners] = b
                        n_partners += 1
                    differences[b] += n_rows + ranks[level] + ranks[own]
                    if level > level_starts[a]:
                        for other in range(level_starts[b], level_starts[b + 1]):
                            differences[b] += earlier[other] * np.sign(own - other)
            if level + 1 < level_starts[a + 1]:
                for row in rows:
                    for at in range(indptr[row], indptr[row + 1]):
                        earlier[levels[at]] += 1
        total = 0.0
        for b in partners[:n_partners]:
            earlier[level_starts[b] : level_starts[b + 1]] = 0
            unshared = sizes[a] * sizes[b]
            total += ((abs(differences[b] - unshared) if b != a else 0) - unshared) * scales[b]
        out[a] = total


class FastKendallTau(Kendall):
    label = "KT, sparse"
    needs_non_negative = True

    def redundancy(self, X: sp.csr_matrix) -> np.ndarray:
        n_rows, n_columns = X.shape
        order = np.lexsort((X.data, X.indices))
        opens = (np.diff(X.indices[order], prepend=-1) != 0) | (np.diff(X.data[order], prepend=-1) != 0)
        levels = np.empty(X.nnz, np.int64)
        levels[order] = np.cumsum(opens) - 1
        row_starts = np.append(np.flatnonzero(opens), X.nnz)
        owners = X.indices[order[opens]]
        counts = np.diff(row_starts)
        level_starts = np.searchsorted(owners, np.arange(n_columns + 1))
        column_starts = row_starts[level_starts]
        ranks = (row_starts[:-1] - column_starts[owners]) - (column_starts[owners + 1] - row_starts[1:])
        sizes = np.diff(column_starts)
        untied = (n_rows**2 - (n_rows - sizes) ** 2 - np.bincount(owners, counts**2, n_columns)) / 2
        scales = np.divide(1, np.sqrt(untied), out=np.zeros(n_columns), where=untied > 0)

        rows = np.repeat(np.arange(n_rows), np.diff(X.indptr))[order]
        shared = np.empty(n_columns)
        arguments = (X.indptr, X.indices, levels, ranks, level_starts, row_starts, rows, sizes, scales, shared)
        over_ranges(lambda *part: _corrections(*arguments, *part), n_columns, 10 * X.nnz)
        return np.where(untied > 0, scales * (sizes * (sizes * scales).sum() + shared), np.nan)
