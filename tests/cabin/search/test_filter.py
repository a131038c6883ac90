"""The search through tiles of bits, against brute force. Small data is made to take it."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import cabin
from cabin.exact import source
from cabin.exact.filtered import filter as row_filter
from cabin.search import engines
from tests.helpers import truth
from tests.helpers.truth import assert_sorted_matrix, without_diagonal


@pytest.fixture(autouse=True)
def scans(monkeypatch):
    """How many queries went to the plain scan."""
    counts, scan = [], engines.scan_nearest
    monkeypatch.setattr(row_filter, "_ROWS_TO_FILTER", 0)
    monkeypatch.setattr(engines, "scan_nearest", lambda *given: counts.append(len(given[1])) or scan(*given))
    return counts


@given(truth.codes, st.booleans(), st.integers(1, 20))
def test_any_small_matrix(dense, relative, k):
    k, exact = min(k, len(dense)), (truth.relative if relative else truth.hamming)(dense)
    assert_sorted_matrix(cabin.Index(dense, relative=relative).nearest(dense, k), exact, k)


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("rows_a_segment", [1024, 2**21])
def test_copies_empty_rows_long_rows_and_tables(text, relative, rows_a_segment, scans, monkeypatch):
    monkeypatch.setattr(source.ExactSource, "rows_a_segment", rows_a_segment)
    monkeypatch.setattr(row_filter, "_CHECKS_A_NEIGHBOUR", 10**6)
    for X in (text, sp.csr_matrix(truth.allele_profiles(1500, 60)), sp.csr_matrix(truth.sequence_types(1500))):
        index, exact = cabin.Index(X[:-200], relative=relative), cabin.hamming(X, relative=relative)
        unseen = X[-200:] + sp.csr_matrix(([77], ([0], [3])), (200, X.shape[1]))
        assert_sorted_matrix(index.nearest(unseen, 7), cabin.hamming(unseen, X[:-200], relative), 7)
        index.add(X[-200:])
        assert_sorted_matrix(index.nearest(k=11), without_diagonal(exact), 11)
    assert not scans


def test_counts_past_a_byte_lose_nothing():
    generator = np.random.default_rng(0)
    X = sp.csr_matrix(generator.integers(1, 3, (700, 1000)) * (generator.random((700, 1000)) < 0.35))
    X = sp.vstack([X, X[:50].multiply(generator.random((50, 1000)) < 0.9)], format="csr")
    assert_sorted_matrix(cabin.Index(X).nearest(k=3), without_diagonal(cabin.hamming(X)), 3)


def test_a_query_that_the_filter_does_not_help_is_scanned(text, scans, monkeypatch):
    monkeypatch.setattr(row_filter, "_CHECKS_A_NEIGHBOUR", 3)
    assert_sorted_matrix(cabin.Index(text).nearest(k=5), without_diagonal(cabin.hamming(text)), 5)
    assert 0 < sum(scans) < text.shape[0]
