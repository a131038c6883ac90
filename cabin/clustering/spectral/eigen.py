"""Leading eigenvectors of a symmetric matrix that is never built."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

_SPARE, _ROUNDS = 12, 5


def leading_eigenvectors(
    multiply: Callable[[np.ndarray], np.ndarray], size: int, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """(values, vectors), largest first, by subspace iteration. Only clearly positive values are kept."""
    basis = rng.standard_normal((size, min(size, count + _SPARE)), np.float32)
    for _ in range(_ROUNDS):
        basis = scipy.linalg.qr(multiply(basis), mode="economic", check_finite=False)[0]
    values, rotation = np.linalg.eigh(basis.T @ multiply(basis))
    kept = np.flatnonzero(values > 1e-5 * max(values[-1], 1e-6))[::-1][:count]
    vectors = basis @ rotation[:, kept]
    # Signs are fixed, so that other starts give the same picture.
    return values[kept], vectors * np.where((vectors**3).sum(axis=0) < 0, np.float32(-1), np.float32(1))
