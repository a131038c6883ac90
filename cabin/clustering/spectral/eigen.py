"""Leading eigenvectors of a symmetric matrix that is never built."""

from collections.abc import Callable

import numpy as np

from cabin.kernels.threads import split_range

# A block has a few more vectors than are wanted, and a whole number of a processor's vectors.
_SPARE = 3
_LANES = 8


def _orthonormal(block: np.ndarray, earlier: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """To itself and to the earlier vectors. A trace of noise stands in for whatever lay in their span."""
    block = block + rng.standard_normal(block.shape, np.float32) * np.float32(1e-6 * np.abs(block).max() + 1e-20)
    for _ in range(2):
        block -= earlier @ (earlier.T @ block)
        block = np.linalg.qr(block)[0]
    return block


def leading_eigenvectors(
    multiply: Callable[[np.ndarray], np.ndarray], size: int, count: int, rng: np.random.Generator, n_blocks: int = 8
) -> tuple[np.ndarray, np.ndarray]:
    """(values, vectors), largest first, by the block Lanczos method. Only clearly positive values are kept."""
    width = -(-(count + _SPARE) // _LANES) * _LANES
    if size <= n_blocks * width:
        basis = np.eye(size, dtype=np.float32)
        projected = multiply(basis)
    else:
        basis = np.empty((size, n_blocks * width), np.float32, order="F")
        projected = np.zeros((n_blocks * width,) * 2, np.float32)
        block = rng.standard_normal((size, width), np.float32)
        for run in split_range(n_blocks * width, width):
            basis[:, run] = _orthonormal(block, basis[:, : run.start], rng)
            block = multiply(np.ascontiguousarray(basis[:, run]))
            projected[: run.stop, run] = basis[:, : run.stop].T @ block
    values, rotation = np.linalg.eigh(projected, "U")
    kept = np.flatnonzero(values > 1e-5 * max(values[-1], 1e-6))[::-1][:count]
    vectors = basis @ rotation[:, kept]
    # Signs are fixed, so that other starts give the same picture.
    return values[kept], vectors * np.where(
        (vectors * vectors * vectors).sum(axis=0) < 0, np.float32(-1), np.float32(1)
    )
