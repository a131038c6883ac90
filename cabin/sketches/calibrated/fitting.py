"""Learn a calibrated recipe from a sample of rows."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.sketches.calibrated import blending, encoding
from cabin.sketches.calibrated.side import N_FACTORS
from cabin.sketches.learning import LENGTH_BYTES, element_keys, element_matrix, private_gains, training_sample
from cabin.sketches.unions import bit_distances

# A product of fewer steps is done before a kernel could be loaded.
_SMALL_PRODUCT = 10**7
_MOST_LOADINGS = 2**16
_MOST_SCORES = 8
_BITS_PER_SCORE = 64
# Pairs more alike than all but this share are the tail's business, and must not bend the prediction.
_OUTLYING_PAIRS = 0.002
# The tail should measure near-duplicates with no more than this share of Cabin's variance.
_NEAR_VARIANCE = 0.55


def _count_private(gains: np.ndarray, room: int) -> int:
    if len(gains) <= room:
        return len(gains)
    # Where all elements are about equally rare, the bits are better spent on the tail.
    return min(room, int(np.count_nonzero(gains > gains.sum() / (50 * room + 1))))


def _fewest_tail_bits(lengths: np.ndarray, private_share: float, n_bits: int, room: int) -> int:
    """A changed element shows in an OR sketch with chance q, and adds (1 − q) / q to the variance."""
    cabin = (lengths * (2 * np.exp(np.minimum(lengths / (2 * n_bits), 3)) - 1)).sum()
    for bits in np.linspace(room / 2, 0.95 * room, 12):
        loads = 2 * lengths * (1 - private_share) / bits
        hidden = np.maximum(loads / encoding.MOST_LOAD, 1) * np.exp(np.minimum(loads, encoding.MOST_LOAD))
        if (lengths * (hidden - 1) / 2).sum() <= _NEAR_VARIANCE * cabin:
            break
    return max(8, int(bits))


def _shared_elements(members: sp.csc_matrix) -> np.ndarray:
    """Count the elements that each pair of rows shares."""
    if members.shape[0] * members.nnz < _SMALL_PRODUCT:
        return (members @ members.T).toarray()
    weights = np.asarray(members.sum(axis=1))
    return (weights + weights.T - bit_distances(np.packbits(members.astype(bool).toarray(), axis=1))) / 2


def _without_outliers(shared: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    roots = np.sqrt(np.maximum(sizes, 1), dtype=np.float32)
    scale = np.outer(roots, roots)
    np.fill_diagonal(shared, 0)
    cosines = (shared[:500] / scale[:500]).ravel()
    return np.minimum(shared, np.maximum(np.quantile(cosines, 1 - _OUTLYING_PAIRS) * scale, 2))


def _leading_vectors(matrix: np.ndarray, k: int, rng: np.random.Generator) -> np.ndarray:
    """Eigenvectors of the largest eigenvalues, by subspace iteration; columns of zeros if there are too few."""
    basis = rng.standard_normal((len(matrix), min(len(matrix), 2 * k + 8)), np.float32)
    for _ in range(5):
        basis = np.linalg.qr(matrix @ basis)[0]
    vectors = basis @ np.linalg.eigh(basis.T @ matrix @ basis)[1][:, ::-1][:, :k]
    return np.pad(vectors, ((0, 0), (0, k - vectors.shape[1])))


def _learn_scores(
    tail: sp.csc_matrix, sizes: np.ndarray, shared: np.ndarray, k: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tail's principal components: (loadings, their scales, scores of the rows to calibrate on)."""
    # Of cosines, or the longest rows would each bend a component toward themselves.
    scale = 1 / np.sqrt(np.maximum(sizes, 1), dtype=np.float32)[:, None]
    vectors = scale * _leading_vectors(scale * shared * scale.T, k, rng)
    loadings = tail.T @ vectors
    unit = np.maximum(np.abs(loadings).max(axis=0, initial=0), 1e-9) / 127
    loadings = np.round(loadings / unit)
    scores = tail @ loadings
    # The model will meet both these rows and new ones. Every other row stands for a new one, without its own say.
    scores[::2] -= (np.asarray(tail.sum(axis=1)) * vectors / unit)[::2]
    levels = scores / np.maximum(sizes, 1)[:, None]
    low = levels.min(axis=0)
    high = levels.max(axis=0)
    return loadings.astype(np.int8), np.array([low, np.maximum(high - low, 1e-6) / 255], np.float32), scores


def _learn_prediction(features: np.ndarray, private: np.ndarray, shared: np.ndarray) -> dict[str, Any]:
    """Least squares for shared ≈ weight · private + features · M · featuresᵀ, off the diagonal."""
    norms = np.maximum(np.linalg.norm(features, axis=0), 1e-9)
    basis, values, rotation = np.linalg.svd(features / norms, full_matrices=False)
    # A small sample supports few factors.
    kept = (values > 1e-2 * values[0]) & (np.arange(len(values)) <= len(features) // 4)
    basis = basis[:, kept].astype(np.float32)
    whitening = (rotation[kept] / norms).T / values[kept]

    def fit(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(M in the basis, the residuals). The diagonal is unknown, so it is filled with its own fit."""
        np.fill_diagonal(matrix, 0)
        core = start = basis.T @ matrix @ basis
        for _ in range(3):
            core = start + basis.T @ (((basis @ core) * basis).sum(axis=1, keepdims=True) * basis)
        residuals = matrix - basis @ core @ basis.T
        np.fill_diagonal(residuals, 0)
        return core, residuals

    (shared_core, residuals) = fit(shared)
    (private_core, private_residuals) = fit(private)
    weight = max(0.0, np.vdot(residuals, private_residuals) / (np.vdot(private_residuals, private_residuals) + 1))
    strengths, directions = np.linalg.eigh(shared_core - weight * private_core)
    errors = residuals - weight * private_residuals
    # Noise alone would give a factor of this strength, so only what exceeds it is kept.
    by_chance = 4 * np.vdot(errors, errors) / len(errors)
    strengths = np.sign(strengths) * np.sqrt(np.maximum(strengths**2 - by_chance, 0))
    strongest = np.argsort(-np.abs(strengths))[:N_FACTORS]
    strengths = strengths[strongest]
    directions = directions[:, strongest]
    padding = N_FACTORS - len(strongest)
    errors = errors[:500].ravel()
    predictions = np.maximum(shared[:500].ravel() - errors, 0)
    # The slope makes 1.96 standard deviations cover 95% of the pairs, and allows for the fit's own optimism.
    covering = float(np.quantile(errors**2 / (predictions * (1 + predictions / blending.COUNT_LIKE) + 0.5), 0.95))
    slope = max(0.3, covering / 1.96**2 * (1 + 4 * basis.shape[1] / len(basis)) ** 2)
    return {
        "mixing": np.pad(whitening @ directions * np.sqrt(np.abs(strengths)), ((0, 0), (0, padding))).astype(
            np.float32
        ),
        "signs": np.pad(np.sign(strengths), (0, padding)).astype(np.float32),
        "coefficients": np.array([weight, slope, slope / 2], np.float32),
    }


def calibrate(rows: Rows, n_bits: int, seed: int) -> dict[str, Any]:
    """The fields of a calibrated recipe."""
    rng = np.random.default_rng(seed)
    rows = training_sample(rows, rng)
    members, entries = element_matrix(rows)
    counts = np.diff(members.indptr)
    lengths = rows.lengths.astype(np.float64)

    n_scores = max(1, min(_MOST_SCORES, n_bits // _BITS_PER_SCORE))
    room = n_bits - 8 * (LENGTH_BYTES + n_scores)
    gains = private_gains(counts, entries, len(rows))
    ranked = np.argsort(-gains, kind="stable")
    private = ranked[: _count_private(gains, room // 2)]
    tail_bits = _fewest_tail_bits(lengths, counts[private].sum() / max(counts.sum(), 1), n_bits, room)
    private = ranked[: _count_private(gains, (room - tail_bits) // 8 * 8)]
    # An element of one row alone says nothing of any pair.
    rest = np.setdiff1d(np.flatnonzero(counts > 1), private)
    scored = rest[np.argsort(-counts[rest], kind="stable")[:_MOST_LOADINGS]]

    shared_private = _shared_elements(members[:, private])
    private_weights = shared_private.diagonal().copy()
    sizes = 2 * lengths - private_weights
    shared = np.zeros_like(shared_private, np.float32)
    if len(private) < len(counts):
        shared = np.add.outer(lengths.astype(np.float32), lengths.astype(np.float32)) - shared_private
        shared -= hamming(rows, skip_missing=False)
    shared = _without_outliers(shared, sizes)
    loadings, score_scales, scores = _learn_scores(members[:, scored], sizes, shared, n_scores, rng)
    prediction = _learn_prediction(np.column_stack([sizes, private_weights, scores]), shared_private, shared)

    known = entries[np.concatenate([private, scored])]
    keys = element_keys(known[:, elements.ATTRIBUTE], known[:, elements.CATEGORY], np.uint64(seed))
    return {
        "n_private": len(private),
        "longest_tail": int(1.5 * sizes.max()),
        "keys": keys,
        "loadings": loadings,
        "score_scales": score_scales,
        **prediction,
    }
