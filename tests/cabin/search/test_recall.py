"""recall=: the promise is checked against exact search, on rows and queries that the tuning did not see."""

import logging
import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import cabin
from cabin.search import recall
from tests.helpers.files import outside_file
from tests.helpers.searching import family_rows, recall_of


@pytest.fixture
def untimed(monkeypatch):
    """Exact search seems the slower, so that the choice does not rest on the machine."""
    monkeypatch.setattr(recall._Sample, "seconds", lambda sample, share: share or 1)


@pytest.fixture(scope="module")
def rows():
    return family_rows(60_000, seed=0)


def test_the_promise_holds_for_each_k_after_add_and_after_saving(rows, untimed, tmp_path):
    index, exact = cabin.Index(rows[:52_000], relative=True, recall=0.9), cabin.Index(rows[:52_000], relative=True)
    queries = rows[-3000:]
    for k in (10, 1, 30):
        found = index.nearest(queries, k)
        assert 0.9 <= recall_of(found, exact.nearest(queries, k)) < 1
        assert 0.9 < index.measured_recall < 1 and f"{index.measured_recall:.3f} for k={k}" in repr(index)
    true = cabin.hamming(queries[:100], rows, relative=True)
    np.testing.assert_array_equal(found.distances[:100], np.take_along_axis(true, found.indices[:100], 1))
    for grown in (index, exact):
        grown.add(family_rows(5000, seed=1))
    found = index.nearest(k=10)
    assert recall_of(found, exact.nearest(k=10)) == pytest.approx(index.measured_recall, abs=0.015)
    assert index.measured_recall > 0.9 and exact.measured_recall == 1
    index.save(tmp_path / "saved")
    for copy in (cabin.Index.load(tmp_path / "saved"), pickle.loads(pickle.dumps(index))):
        assert copy.measured_recall == index.measured_recall
        np.testing.assert_array_equal(copy.nearest(queries), index.nearest(queries))


def test_queries_that_fail_their_spot_check_are_searched_exactly(rows, untimed, caplog, monkeypatch):
    index, queries = cabin.Index(rows[2000:], recall=0.98), rows[:2000]
    monkeypatch.setattr(recall, "_MARGINS_FOR_OTHERS", [0])
    with caplog.at_level(logging.INFO, "cabin"):
        assert recall_of(index.nearest(queries), cabin.Index(rows[2000:]).nearest(queries)) == 1
    assert "so all were searched exactly" in caplog.text


@pytest.mark.parametrize("n_strangers", [100, 400, 1000])
def test_a_batch_of_mixed_queries_keeps_the_recall(rows, untimed, n_strangers):
    strangers = family_rows(n_strangers, seed=7)
    queries = sp.vstack([rows[: 2000 - n_strangers], strangers], format="csr")
    found = cabin.Index(rows[2000:], recall=0.95).nearest(queries)
    assert recall_of(found, cabin.Index(rows[2000:]).nearest(queries)) >= 0.95


def test_a_few_queries_with_a_new_k_do_not_wait_for_tuning(rows, untimed, monkeypatch):
    index = cabin.Index(rows, recall=0.9)
    monkeypatch.delattr(recall, "_tune")
    np.testing.assert_array_equal(index.nearest(rows[:5], 3), cabin.Index(rows).nearest(rows[:5], 3))


def test_a_slower_engine_is_not_taken(rows, monkeypatch):
    monkeypatch.setattr(recall._Sample, "seconds", lambda sample, share: 2 if share else 1)
    assert cabin.Index(rows, recall=0.9).measured_recall == 1


@pytest.mark.parametrize(("name", "is_exact"), [("molecules", False), ("poems", True)])
def test_real_rows(name, is_exact, untimed):
    X = cabin.read(outside_file(f"{name}.npz")).matrix
    index, queries = cabin.Index(X[:100_000], relative=True, recall=0.95), X[-2000:]
    assert recall_of(index.nearest(queries), cabin.Index(X[:100_000], relative=True).nearest(queries)) >= 0.95
    assert (index.measured_recall == 1) == is_exact


def test_small_data_and_a_recall_of_one_are_exact(rows):
    assert cabin.Index(rows[:500], recall=0.5).measured_recall == cabin.Index(rows, recall=1).measured_recall == 1
    assert cabin.Index(rows[:0], recall=0.5).measured_recall == 1


@pytest.mark.parametrize("wanted", [0, 95, -1, True, "0.9", float("nan")])
def test_a_recall_is_a_share(wanted):
    with pytest.raises(ValueError, match="is a share above 0"):
        cabin.Index([[1]], recall=wanted)


def test_sketches_promise_nothing(rows):
    sketches = cabin.Cabin(64).fit_sketch(rows[:9])
    assert np.isnan(cabin.Index(sketches).measured_recall)
    with pytest.raises(ValueError, match="needs the data"):
        cabin.Index(sketches, recall=0.9)


def test_a_long_exact_search_is_announced(rows, monkeypatch):
    monkeypatch.setattr(recall, "_MANY_PAIRS", 0)
    monkeypatch.setattr(recall, "_LONG_SECONDS", 0)
    with pytest.warns(UserWarning, match=r"will take about \d+ seconds. recall=0.95"):
        cabin.Index(rows).nearest(rows[:5])
