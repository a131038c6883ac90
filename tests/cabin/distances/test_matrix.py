"""The matrix, wherever the edges of its tiles, pieces and segments fall."""

import numpy as np
import pytest

import cabin
from cabin.exact.source import ExactSource
from cabin.sketches.source import SketchSource
from cabin.sketches.unions import bit_distances
from tests.helpers import truth


@pytest.mark.parametrize("n_rows", [1, 255, 257, 1111])
@pytest.mark.parametrize("rows_at_a_time", [256, 2**16])
@pytest.mark.parametrize("n_columns", [12, 500])
def test_exact_and_bit_matrices_equal_brute_force(n_rows, rows_at_a_time, n_columns, monkeypatch):
    for kind in (ExactSource, SketchSource):
        monkeypatch.setattr(kind, "rows_at_a_time", rows_at_a_time)
    dense = np.random.default_rng(0).geometric(0.15, (n_rows, n_columns)).astype(np.int16) - 1
    exact = truth.hamming(dense)
    np.testing.assert_array_equal(cabin.hamming(dense), exact)
    np.testing.assert_array_equal(cabin.hamming(dense, dense[:3]), exact[:, :3])
    np.testing.assert_array_equal(bit_distances(np.packbits(dense > 3, axis=1)), truth.hamming(dense > 3))
