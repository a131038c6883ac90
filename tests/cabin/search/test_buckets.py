"""Near pairs through buckets, against brute force. Small data is made to take them."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import cabin
from cabin.exact import buckets
from cabin.search import engines
from tests.helpers import truth
from tests.helpers.truth import assert_within, without_diagonal

pytestmark = pytest.mark.filterwarnings("ignore:Under")


@pytest.fixture(params=[1e-6, 3])
def searches(request, monkeypatch):
    """It counts the searches through buckets. Where a scan is the quicker, some queries and rows are left to it."""
    counts, search, make = [], engines._pairs_in_buckets, buckets._best_buckets

    def made_for_a_slow_scan(source, radius):
        with monkeypatch.context() as patch:
            patch.setattr(buckets, "_SCANNED_A_DISTANCE", 0.01)
            made = make(source, radius)
        made.scan_time /= 100 * request.param
        return made

    monkeypatch.setattr(engines, "_pairs_in_buckets", lambda *given: counts.append(1) or search(*given))
    monkeypatch.setattr(buckets, "_FEWEST_QUERIES", 1)
    monkeypatch.setattr(buckets, "_FEWEST_ROWS", 1)
    monkeypatch.setattr(buckets, "_best_buckets", made_for_a_slow_scan)
    return counts


def families(form):
    """Rows that lie a few changes from one of 40 founders, or none. Some lack values, and a few lack many."""
    rng = np.random.default_rng(0)
    n_columns = {"narrow": 40, "wide": 200, "clonal": 200, "sparse": 300, "bits": 77}[form]
    founders = rng.integers(1, 3 if form == "bits" else 9, (40, n_columns))
    founders = np.where(
        rng.random(founders.shape) < {"clonal": 0.95, "sparse": 0.9}.get(form, 0), form == "clonal", founders
    )
    cells = founders[rng.integers(40, size=500)]
    cells = np.where(rng.random(cells.shape) < 1.5 / n_columns, rng.integers(1, 3, cells.shape), cells)
    if form == "bits":
        return cells - 1
    cells[rng.random(cells.shape) < 0.5 / n_columns] = 0
    cells[:9, : n_columns // 2] = 0
    cells[400:] = cells[:100]
    return cells


CASES = [(form, False) for form in ("narrow", "wide", "clonal", "sparse", "bits")]
CASES += [(form, True) for form in ("narrow", "wide", "clonal")]


@pytest.mark.parametrize(("form", "skips"), CASES)
@pytest.mark.parametrize("radius", [0, 3.5])
def test_no_pair_is_missed_or_repeated(searches, form, skips, radius):
    cells = families(form)
    exact = (truth.hamming_of_called if skips else truth.hamming)(cells)
    given = (lambda rows: cabin.Bits(np.packbits(rows, axis=1), 77)) if form == "bits" else np.asarray
    options = {"skip_missing": True, "min_called": 0} if skips else {}
    index = cabin.Index(given(cells[:300]), **options)
    assert_within(index.within(given(cells[250:]), radius=radius), exact[250:, :300], radius)
    index.add(given(cells[300:]))
    assert_within(index.within(radius=radius), without_diagonal(exact), radius)
    assert searches


@pytest.mark.parametrize(("form", "skips"), CASES)
def test_groups_are_the_connected_parts(searches, form, skips):
    cells = families(form)
    near = (truth.hamming_of_called if skips else truth.hamming)(cells) <= 2
    if skips:
        is_thin = (cells != 0).mean(axis=1) < 0.75
        near[is_thin] = near[:, is_thin] = False
    rows = cabin.Bits(np.packbits(cells, axis=1), 77) if form == "bits" else cells
    labels = cabin.SingleLinkage(2, skip_missing=skips).fit_predict(rows)
    np.testing.assert_array_equal(labels, connected_components(sp.csr_matrix(near))[1])
    assert searches
