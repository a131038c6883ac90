"""Exact distances, against brute force."""

import numpy as np
import scipy.sparse as sp
from hypothesis import given

import cabin
from tests.helpers import truth


@given(truth.codes)
def test_agrees_with_brute_force(dense):
    np.testing.assert_array_equal(cabin.hamming(sp.csr_matrix(dense)), truth.hamming(dense))
    np.testing.assert_array_equal(cabin.hamming(dense[:3], dense[::-1]), truth.hamming(dense[:3], dense[::-1]))


def test_exact_distances_in_kos(kos):
    exact = cabin.hamming(kos)
    assert (exact[0, 1], exact[0, 2], exact[1, 3], exact.max()) == (146, 222, 140, 771)
    assert exact.sum(dtype=np.int64) == 2 * 1_143_360_059
