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
