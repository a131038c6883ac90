import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given

import cabin
from tests.helpers import truth

DENSE = np.array([[1, 0, 2, 0, 7], [0, 0, 0, 0, 0], [1, 3, 0, 0, 7], [4, 3, 2, 1, 0]])


def assert_reads_as(X, dense):
    np.testing.assert_array_equal(cabin.hamming(X), truth.hamming(dense))
    np.testing.assert_array_equal(cabin.Cabin(70, 3).fit_transform(X), truth.cabin_bits(dense, 70, 3))


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("container", [sp.coo_matrix, sp.coo_array])
def test_every_sparse_format(kind, container):
    assert_reads_as(container(DENSE).asformat(kind), DENSE)


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "u8", "f2", "f4", "f8", ">i4", "O"])
def test_every_dense_dtype(dtype):
    assert_reads_as(DENSE.astype(dtype), DENSE)


def test_nan_and_masked_values_are_missing():
    assert_reads_as(np.where(DENSE == 0, np.nan, DENSE), DENSE)
    assert_reads_as(np.ma.masked_equal(np.where(DENSE == 0, 9, DENSE), 9), DENSE)


def test_unsorted_duplicate_and_zero_entries_are_read_but_not_changed():
    data, indices = np.array([2.0, 1, 1, 0, 0, 5, -5, 3]), np.array([3, 0, 3, 1, 2, 1, 1, 0])
    X = sp.csr_matrix((data, indices, [0, 5, 5, 8]), shape=(3, 4))
    X.has_canonical_format = True
    before = X.data.copy(), X.indices.copy()
    for array in (X.data, X.indices, X.indptr):
        array.flags.writeable = False
    assert_reads_as(X, np.array([[1, 0, 0, 3], [0, 0, 0, 0], [3, 0, 0, 0]]))
    np.testing.assert_array_equal(X.data, before[0])
    np.testing.assert_array_equal(X.indices, before[1])


def test_two_to_the_forty_columns():
    columns = np.array([5, 2**32 + 5, 2**40 - 1, 5, 2**40 - 1])
    X = sp.csr_matrix(([1, 2, 3, 1, 4], columns, [0, 3, 5]), shape=(2, 2**40))
    assert cabin.hamming(X).tolist() == [[0, 2], [2, 0]]
    assert cabin.hamming(X, X[1]).tolist() == [[2], [0]]
    expected = {truth.pi(0, a, 512) for a, c in zip(columns[:3], [1, 2, 3], strict=True) if truth.psi(0, a, c)}
    assert set(np.flatnonzero(cabin.Cabin(512).fit_transform(X)[0])) == expected
    assert cabin.BinEm().fit_transform(X).shape == X.shape


@pytest.mark.parametrize("value", [0.5, np.inf, 1e30])
def test_values_that_are_not_codes_are_refused_with_their_place(value):
    with pytest.raises(ValueError, match=r"row 1, column 2 .*whole numbers"):
        cabin.Cabin().fit(sp.csr_matrix([[1, 0, 0], [0, 1, value]]))


def test_corrupt_matrices_are_refused():
    X = sp.csr_matrix(DENSE)
    X.indices[0] = 99
    with pytest.raises(ValueError, match="column index"):
        cabin.hamming(X)
    X.indptr[1] = 1000
    with pytest.raises(ValueError, match="indptr"):
        cabin.hamming(X)


def test_results_too_big_for_memory_are_refused_with_the_remedy():
    X = sp.csr_matrix((2_000_000, 3))
    with pytest.raises(MemoryError, match="blocks of rows"):
        cabin.hamming(X)
    with pytest.raises(MemoryError, match="blocks of rows"):
        cabin.Cabin(8).fit_sketch(X).distances()


@given(truth.codes)
def test_any_codes(dense):
    assert_reads_as(sp.csr_matrix(dense), dense)
