"""Slow, obvious versions of what the library does, written from the documented formats."""

import hashlib
import math

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

MASK, GOLDEN = 2**64 - 1, 0x9E3779B97F4A7C15


def mix(z):
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def combine(key, value):
    return mix(key + int(value) * GOLDEN & MASK)


def attribute_hash(seed, attribute):
    return combine(mix(seed + GOLDEN & MASK), attribute)


def pi(seed, attribute, n_bits):
    return (attribute_hash(seed, attribute) >> 32) * n_bits >> 32


def psi(seed, attribute, category):
    return combine(attribute_hash(seed, attribute), category) >> 63


def cabin_bits(dense, n_bits, seed):
    bits = np.zeros((len(dense), n_bits), np.uint8)
    for row, column in zip(*np.nonzero(dense), strict=True):
        bits[row, pi(seed, column, n_bits)] |= psi(seed, column, dense[row, column])
    return bits


def hamming(a, b=None):
    return np.array([(row != (a if b is None else b)).sum(axis=1) for row in a])


def cham(a, b):
    d = a.shape[1]

    def n(weights):
        return np.log(1 - np.minimum(weights, d - 0.5) / d) / math.log(1 - 1 / d)

    union = np.array([(row | b).sum(axis=1) for row in a])
    return 2 * (2 * n(union) - n(a.sum(axis=1))[:, None] - n(b.sum(axis=1)))


def unpack(packed, n_bits):
    return np.unpackbits(packed, axis=1, count=n_bits, bitorder="little")


def text_hash(text, bits):
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little") >> 64 - bits


def allele_profiles(n_rows, n_loci):
    """Each row is an earlier one with a few new alleles."""
    rng = np.random.default_rng(0)
    rows = np.tile(rng.integers(1, 50, n_loci), (n_rows, 1))
    for row in range(1, n_rows):
        rows[row] = rows[rng.integers(max(0, row - 30), row)]
        changed = rng.integers(n_loci, size=rng.integers(7))
        rows[row, changed] = rng.integers(50, 5000, len(changed))
    return rows


def write_docword(path, dense):
    rows, columns = np.nonzero(dense)
    lines = [f"{row + 1} {column + 1} {dense[row, column]}" for row, column in zip(rows, columns, strict=True)]
    path.write_text("\n".join([*map(str, dense.shape), str(len(lines)), *lines, ""]))
    return path


codes = arrays(
    np.int64,
    st.tuples(st.integers(1, 20), st.integers(1, 30)),
    elements=st.sampled_from([0, 0, 0, 1, 1, 2, 8, 9, -1, 2**40]),
)


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def assert_sorted_matrix(found, matrix, k):
    # All that is beyond a row's k-th distance is made equal first, which makes the sort several times quicker.
    kth_distances = np.sort(matrix, axis=1)[:, :k].max(axis=1, keepdims=True, initial=0)
    order = np.argsort(np.where(matrix > kth_distances, np.inf, matrix), axis=1, kind="stable")[:, :k]
    np.testing.assert_array_equal(found[1], order)
    np.testing.assert_array_equal(found[0], np.take_along_axis(matrix, order, 1))


def assert_within(found, matrix, radius):
    for distances, indices, row in zip(*found, matrix, strict=True):
        assert_sorted_matrix((distances[None], indices[None]), row[None], (row <= radius).sum())


def without_diagonal(matrix):
    return np.where(np.eye(len(matrix), dtype=bool), np.inf, matrix)


def sequence_types(n_rows):
    """Distinct rows of seven loci, each an earlier one with a few alleles that are new or borrowed."""
    rng = np.random.default_rng(0)
    rows = [tuple(row) for row in rng.integers(1, 20, (10, 7))]
    while len(rows) < n_rows:
        row = list(rows[rng.integers(len(rows))])
        for locus in rng.integers(7, size=rng.geometric(0.6)):
            row[locus] = 100 + len(rows) if rng.random() < 0.4 else rows[rng.integers(len(rows))][locus]
        if tuple(row) not in rows:
            rows.append(tuple(row))
    return np.array(rows)


def relative(a, b=None):
    lengths = np.add.outer(np.count_nonzero(a, axis=1), np.count_nonzero(a if b is None else b, axis=1))
    return hamming(a, b).astype(np.float32) / np.maximum(lengths, 1).astype(np.float32)


def hamming_of_called(a, b=None):
    """0 is missing, and is skipped."""
    b = a if b is None else b
    return np.array([((row != b) & (row != 0) & (b != 0)).sum(axis=1) for row in a])


def families(n_rows, n_loci, n_families, seed=0, failing=0.03):
    """Allele profiles that are near within a family and far between, with 0 for a failed call."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 60, (n_families, n_loci))[rng.integers(n_families, size=n_rows)]
    changed = rng.random(rows.shape) < rng.random((n_rows, 1)) * 8 / n_loci
    rows[changed] = rng.integers(60, 900, changed.sum())
    return rows * (rng.random(rows.shape) > 2 * failing * rng.random((n_rows, 1)))
