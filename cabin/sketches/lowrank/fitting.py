"""Learn a low-rank recipe from a sample of rows."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.sketches.learning import element_keys, element_matrix, private_gains, training_sample
from cabin.sketches.lowrank.scoring import HEADER_BYTES, LENGTH, ROOT, SIZE, TAIL, Parts

# An element that many rows have says more in one bit of its own than any score does in two.
_PRIVATE_SHARE = 3 / 4
_MOST_LOADINGS = 2**16
_MOST_HELD_OUT = 250
# The weakest score gets the fewest bits, and one of twice the power gets a bit more.
_FEWEST_BITS = 2
_MOST_BITS = 10


def _share_out(powers: np.ndarray, budget: int) -> np.ndarray:
    """Bits for as many of the leading scores as the budget allows."""
    powers = np.maximum.accumulate(powers[::-1])[::-1] + 1e-12
    best = np.empty(0)
    for count in range(1, len(powers) + 1):
        widths = np.minimum(_FEWEST_BITS + np.log2(powers[:count] / powers[count - 1]).round(), _MOST_BITS)
        if widths.sum() > budget:
            break
        best = widths
    return best.astype(np.int8)


def _components(members: sp.csr_matrix, count: int) -> np.ndarray:
    values, vectors = np.linalg.eigh((members @ members.T).toarray())
    kept = np.flatnonzero(values > 1e-4 * max(values[-1], 1))[::-1][:count]
    return members.T @ (vectors[:, kept] / np.sqrt(values[kept]))


def learn_scores(rows: Rows, n_bits: int, seed: int) -> tuple[dict[str, Any], Rows]:
    """(all of the recipe's fields but its coefficients, rows that the components were not fitted on)."""
    rows = training_sample(rows, np.random.default_rng(seed))
    members, entries = element_matrix(rows)
    counts = np.diff(members.indptr)
    room = n_bits // 8 * 8 - 8 * HEADER_BYTES
    ranked = np.argsort(-private_gains(counts, entries, len(rows)), kind="stable")
    private = ranked if len(ranked) <= room else ranked[: int(_PRIVATE_SHARE * room) // 8 * 8]
    # An element of one row alone says nothing of any pair.
    rest = np.setdiff1d(np.flatnonzero(counts > 1), private)
    scored = rest[np.argsort(-counts[rest], kind="stable")[:_MOST_LOADINGS]]

    # Scaled, or the longest rows would each bend a component toward themselves.
    tails = (sp.diags((1 / np.sqrt(np.maximum(rows.lengths, 1))).astype(np.float32)) @ members[:, scored]).tocsr()
    cut = min(_MOST_HELD_OUT, max(len(rows) // 4, min(len(rows), 2)))
    budget = room - -(-len(private) // 8) * 8
    components = _components(tails[cut:] if len(rows) > cut else tails, budget // _FEWEST_BITS)
    widths = _share_out(np.mean((tails[:cut] @ components) ** 2, axis=0), budget)
    components = components[:, : len(widths)]
    units = np.maximum(np.abs(components).max(axis=0, initial=0), 1e-9) / 127
    loadings = np.round(components / units)
    scores = tails[:cut] @ loadings

    known = entries[np.concatenate([private, scored])]
    learned = {
        "n_private": len(private),
        "longest_tail": int(2 * np.quantile(rows.lengths, 0.99)),
        "keys": element_keys(known[:, elements.ATTRIBUTE], known[:, elements.CATEGORY], np.uint64(seed)),
        "loadings": loadings.astype(np.int8),
        "widths": widths,
        "score_scales": np.array([scores.mean(axis=0), 1.1 * scores.std(axis=0) + 1e-3, units], np.float32),
    }
    return learned, rows.take(slice(0, cut))


def learn_coefficients(parts: Parts, exact: np.ndarray) -> np.ndarray:
    """Least squares for what the tails share, among held-out pairs."""
    pairs = np.triu_indices(len(exact), 1)
    private = parts.private.astype(np.float64)
    scores = parts.scores * parts.values[:, ROOT, None].astype(np.float64)
    products = (private @ private.T, scores @ scores.T, np.outer(parts.values[:, SIZE], parts.values[:, SIZE]))
    features = np.column_stack([matrix[pairs] for matrix in products])
    lengths = parts.values[:, LENGTH]
    tails = parts.values[:, TAIL]
    shared = (np.add.outer(lengths, lengths) - exact)[pairs]
    # Pairs of long rows err most, and must not decide for all.
    weights = (np.outer(lengths + 1, lengths + 1) ** -0.25)[pairs]
    norms = np.maximum(np.linalg.norm(features, axis=0), 1e-9)
    fitted = np.linalg.lstsq(features / norms * weights[:, None], (shared - features[:, 0]) * weights)[0] / norms
    estimates = features[:, 0] + np.clip(features @ fitted, 0, np.minimum.outer(tails, tails)[pairs])
    ratios = (estimates - shared) ** 2 / (estimates + 1)
    variance = np.quantile(ratios, 0.95) / 1.96**2 if len(ratios) else 1
    return np.array([*fitted, variance], np.float32)
