"""Lemmas 1, 2 and 4 and Theorem 2. Each trial takes a random pair of rows, and a new ψ and π.

A tail is the share of the trials whose deviation is so large that the paper gives it at most a certain chance.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy import stats

from baselines.cabin import CabinMethod
from baselines.method import Skip
from baselines.other_psi import OtherPsi
from cabin.exact import hamming
from cabin.inputs.conversion import as_rows
from cabin.kernels.threads import split_range
from cabin.sketches.cabin.estimator import BinSketch, binary_embedding
from cabin.sketches.sizing import theorem_size
from cabin.sketches.unions import set_sizes
from experiments.comparing.intervals import share_interval
from experiments.measures.context import Context, Outcome
from experiments.measures.trials import random_pairs, trial_seeds

# The chances at which the bounds are checked, and the one for which the size that would do is sought.
CHANCES = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
SIZED_CHANCE = 0.05
_SIZE_STEP = 2**0.25
_MOST_SIZING_TRIALS = 1000
_LONGEST_ROWS = 100
_BITS_AT_A_TIME = 2**28


def _after_binem(context: Context, pairs: sp.csr_matrix) -> sp.csr_matrix:
    """Each pair gets its own ψ, and is moved to columns of its own, where one hash gives it its own buckets."""
    assert context.build is not None
    rows = as_rows(pairs)
    kept = []
    for position, seed in zip(range(0, len(rows), 2), trial_seeds(context), strict=False):
        method = context.build(context.dim, seed)
        pair = rows.take(slice(position, position + 2))
        kept.append(
            method.kept_values(pair.categories) if isinstance(method, OtherPsi) else binary_embedding(pair, seed)
        )
    shifts = np.repeat(np.arange(len(rows)) // 2 * rows.n_columns, rows.lengths)
    moved = replace(rows, attributes=rows.attributes + shifts, n_columns=len(rows) * rows.n_columns)
    return (moved.where(np.concatenate(kept)).to_csr() != 0).astype(np.int8)


def _distances(pairs: sp.csr_matrix) -> np.ndarray:
    return np.diff((pairs[::2] != pairs[1::2]).indptr)


def sketch_weights(binary: sp.csr_matrix, n_bits: int, seed: int) -> np.ndarray:
    """For each pair, the ones in its first sketch, in its second, and in either."""
    weights = []
    for run in split_range(binary.shape[0], 2 * max(1, _BITS_AT_A_TIME // n_bits)):
        bits = BinSketch(n_bits, seed).fit_sketch(binary[run]).packed
        weights.append([np.bitwise_count(part).sum(axis=1) for part in (bits[::2], bits[1::2], bits[::2] | bits[1::2])])
    return np.hstack(weights)


def cham_of_pairs(binary: sp.csr_matrix, n_bits: int, seed: int) -> np.ndarray:
    first, second, either = set_sizes(n_bits)[sketch_weights(binary, n_bits, seed)]
    return 2 * (2 * either - first - second)


def binomial_tails(n_values: np.ndarray, chance: float) -> np.ndarray:
    """How likely fair coins really are to stray as far from half as the lemmas give this chance."""
    return np.minimum(1, 2 * stats.binom.cdf(np.floor(n_values / 2 - _deviation(n_values, chance)), n_values, 0.5))


def _deviation(n_values: np.ndarray, chance: float) -> np.ndarray:
    """The ε at which exp(−2ε² / tosses) is this chance."""
    return np.sqrt(n_values * np.log(1 / chance) / 2)


def _of_binem(lemma: str, n_values: np.ndarray, n_kept: np.ndarray) -> dict[str, float]:
    """Two equal rows have no difference to keep, and are left out."""
    n_values, n_kept = n_values[n_values > 0], n_kept[n_values > 0]
    if not len(n_values):
        return {}
    found = _of_shares(lemma, n_kept / n_values)
    for chance in CHANCES:
        found[f"{lemma}_tail_{chance}"] = (np.abs(n_kept - n_values / 2) >= _deviation(n_values, chance)).mean()
        found[f"{lemma}_binomial_{chance}"] = binomial_tails(n_values, chance).mean()
    return found


def _of_shares(lemma: str, shares: np.ndarray) -> dict[str, float]:
    return {f"{lemma}_trials": len(shares), f"{lemma}_mean": shares.mean(), f"{lemma}_std": shares.std()}


def _farthest_pair(X: sp.csr_matrix) -> np.ndarray:
    """Among the longest rows."""
    longest = np.argsort(-np.diff(X.indptr), kind="stable")[:_LONGEST_ROWS]
    return longest[np.array(divmod(hamming(X[longest]).argmax(), len(longest)))]


def _keeps_promise(binary: sp.csr_matrix, distances: np.ndarray, n_bits: int, bound: float, seed: int) -> bool:
    n_beyond = (np.abs(cham_of_pairs(binary, n_bits, seed) - distances) > bound).sum()
    return share_interval(n_beyond, len(distances)).high <= SIZED_CHANCE


def _sufficient_bits(context: Context, binary: sp.csr_matrix, distances: np.ndarray, density: int) -> int | None:
    """Going down from the prescribed size, the last that surely keeps the promise, even for the farthest pair."""
    count = min(len(distances), _MOST_SIZING_TRIALS)
    farthest = context.X[np.tile(_farthest_pair(context.X), count)]
    samples = [(_after_binem(context, farthest), _distances(farthest)), (binary[: 2 * count], distances[:count])]
    (size, bound) = theorem_size(density, SIZED_CHANCE)
    sufficient = None
    while size >= 1 and all(_keeps_promise(*sample, size, bound, context.seed) for sample in samples):
        sufficient = size
        size = int(size / _SIZE_STEP)
    return sufficient


def _of_theorem(context: Context, binary: sp.csr_matrix, distances: np.ndarray) -> dict[str, float | None]:
    density = int(np.diff(context.X.indptr).max())
    found: dict[str, float | None] = {"theorem2_trials": len(distances)}
    for chance in CHANCES:
        size, bound = theorem_size(density, chance)
        errors = np.abs(cham_of_pairs(binary, size, context.seed) - distances)
        found[f"theorem2_tail_{chance}"] = np.mean(errors > bound)
        if chance == SIZED_CHANCE:
            found |= {
                "prescribed_bits": size,
                "promised_error": bound,
                "observed_error": np.quantile(errors, 1 - chance),
            }
    return {**found, "sufficient_bits": _sufficient_bits(context, binary, distances, density)}


def measure(context: Context) -> Outcome:
    method = context.method(context.X)
    if not (type(method) is CabinMethod or isinstance(method, OtherPsi)):
        raise Skip("the lemmas are about Cabin: use cabin, cabin_shared_psi or cabin_cell_coin")
    if not context.X.nnz:
        raise Skip("every row is empty")
    pairs = context.X[random_pairs(context.X, context.settings.trials, np.random.default_rng(context.seed))]
    binary = _after_binem(context, pairs)
    lengths = np.diff(pairs.indptr)[::2]
    distances = _distances(pairs)
    ones = sketch_weights(binary, context.dim, context.seed)[0]
    return Outcome(
        {
            **_of_binem("lemma1", lengths, np.diff(binary.indptr)[::2]),
            **_of_binem("lemma2", distances, _distances(binary)),
            **_of_shares("lemma4", ones / np.maximum(lengths, 1)),
            **_of_theorem(context, binary, distances),
        }
    )
