"""cabin.Index, against sorting the whole matrix."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import cabin
from cabin.distances import segments
from cabin.exact.source import ExactSource
from cabin.sketches import source
from cabin.sketches.source import SketchSource
from tests.helpers import truth
from tests.helpers.sketchers import SKETCHERS
from tests.helpers.truth import assert_sorted_matrix, assert_within, without_diagonal

pytestmark = pytest.mark.filterwarnings("ignore::cabin.SaturationWarning")


@given(truth.codes, st.integers(0, 20), st.integers(1, 5))
def test_rows_added_in_any_runs_give_brute_force(dense, first, step):
    index = cabin.Index(dense[:first])
    for start in range(first, len(dense), step):
        index.add(sp.csr_matrix(dense[start : start + step]))
    exact = truth.hamming(dense)
    assert len(index) == len(dense)
    assert_sorted_matrix(index.nearest(dense, len(dense)), exact, len(dense))
    assert_within(index.within(radius=4), without_diagonal(exact), 4)


@pytest.mark.parametrize("rows_at_a_time", [768, 2**16])
def test_an_index_of_data_is_exact(text, rows_at_a_time, monkeypatch):
    monkeypatch.setattr(ExactSource, "rows_at_a_time", rows_at_a_time)
    for X in (text, sp.csr_matrix(truth.allele_profiles(1500, 60))):
        index, exact = cabin.Index(X), truth.hamming(X[::40].toarray(), X.toarray())
        assert_sorted_matrix(index.nearest(X[::40], 12), exact, 12)
        assert_within(index.within(X[::40], radius=25), exact, 25)
        assert_sorted_matrix(index.nearest(k=3), without_diagonal(cabin.hamming(X)), 3)


@pytest.mark.parametrize("sketcher", SKETCHERS)
@pytest.mark.parametrize("n_bits", [64, 1000])
def test_skipping_tiles_loses_no_estimate(text, sketcher, n_bits):
    sketches = sketcher(n_bits).fit(text[:600]).sketch(text)
    index, matrix = cabin.Index(sketches[:2000]), sketches.distances()
    index.add(text[2000:2500])
    index.add(sketches[2500:])
    assert_sorted_matrix(index.nearest(k=2), without_diagonal(matrix), 2)
    assert_sorted_matrix(index.nearest(text[7], 1), matrix[7:8], 1)
    assert_within(index.within(sketches[::9], radius=20), matrix[::9], 20)


def test_a_rerank_follows_added_rows(corpus):
    X, exact = corpus.matrix, truth.hamming(corpus.matrix.toarray())
    index = cabin.Index(cabin.Cabin(512).fit_sketch(X[:200]), rerank=X[:200])
    index.add(X[200:290])
    index.add(X[290:])
    assert_sorted_matrix(index.nearest(k=5, candidates=299), without_diagonal(exact), 5)
    assert_sorted_matrix(index.nearest(X[::7], 3), exact[::7], 3)
    distances, indices = index.nearest(X[::7], 3, candidates=9)
    np.testing.assert_array_equal(distances, np.take_along_axis(exact[::7], indices, 1))
    assert_within(index.within(X[::7], radius=20), exact[::7], 20)


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("form", ["departures", "dense"])
def test_a_rerank_checks_just_the_candidates_of_the_sketches(form, relative, tmp_path):
    dense = (
        truth.allele_profiles(200, 150)
        if form == "departures"
        else np.random.default_rng(0).integers(5, size=(200, 150))
    )
    sketches = cabin.ParitySketch(2048).fit_sketch(dense)
    exact = (truth.relative if relative else truth.hamming)(dense)
    cabin.Index(sketches, rerank=dense, relative=relative).save(tmp_path / "saved")
    index = cabin.Index.load(tmp_path / "saved")
    for queries in (None, dense):
        candidates = cabin.Index(sketches, relative=relative).nearest(queries, 8).indices
        expected = np.sort(np.take_along_axis(exact, candidates, 1))[:, :3]
        np.testing.assert_array_equal(index.nearest(queries, 3, candidates=8).distances, expected)
    assert_sorted_matrix(index.nearest(k=3), without_diagonal(exact), 3)


def test_tables_are_matched_by_name_and_read_alike(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\nx,none\ny,1\n")
    index = cabin.Index(cabin.read(tmp_path / "t.csv", header=True, id_column=False, missing=["none"]))
    assert index.nearest(pd.DataFrame({"b": ["none", None], "a": "x"}), 2)[0].tolist() == [[0, 2], [0, 2]]


def test_sketches_larger_than_memory_are_laid_out_for_each_search(text, tmp_path, monkeypatch):
    sketches = cabin.Cabin(1024).fit_sketch(text)
    sketches.save(tmp_path / "big")
    monkeypatch.setattr(segments, "ALWAYS_FITS", 0)
    monkeypatch.setattr(segments, "available_bytes", lambda: sketches.packed.size // 2)
    index = cabin.Index(cabin.load_sketches(tmp_path / "big", mmap=True))
    assert_sorted_matrix(index.nearest(k=4), without_diagonal(sketches.distances()), 4)
    assert sum(len(segment.source) for segment in index.rows if segment.keeps) < len(sketches) / 4


def test_sketches_keep_their_index_until_they_change(text, monkeypatch):
    sketches, layouts, lay_out = cabin.ParitySketch().fit_sketch(text), [], SketchSource.tiles
    monkeypatch.setattr(SketchSource, "tiles", lambda *given: layouts.append(1) or lay_out(*given))
    query, size = sketches[2400], len(pickle.dumps(sketches))
    sketches.nearest(query)
    sketches.within(query, radius=3)
    assert len(layouts) == 1 and len(pickle.dumps(sketches)) < 1.1 * size
    sketches.packed[5] = query.packed
    assert sketches.nearest(query, 1)[1] == 5

    # An update is noticed even where the checksum would miss it, and even if it was made through a slice.
    monkeypatch.setattr(source, "_MOST_BYTES_CHECKED", 0)
    assert sketches.nearest(query, 1)[1] == 5
    cabin.ParitySketch.update(sketches[4:9], row=1, column=99_999, old=0, new=1)
    assert sketches.nearest(query, 1)[1] == 2400


def test_refusals_name_the_cause(corpus):
    X, sketches = corpus.matrix, cabin.Cabin(64).fit_sketch(corpus.matrix)
    exact, reranked = cabin.Index(X), cabin.Index(sketches, rerank=X)
    for action, message in [
        (lambda: exact.nearest(sketches), "needs the data itself"),
        (lambda: reranked.add(sketches), "needs the data itself"),
        (lambda: exact.add(X[:, :9]), "9 columns"),
        (lambda: reranked.nearest(X[:, :9]), "9 columns"),
        (lambda: cabin.Index(sketches, rerank=True), "takes the data"),
        (lambda: cabin.Index("rows.csv"), "cabin.read"),
        (lambda: exact.add(pd.DataFrame({"a": [1]})), "table cannot be compared"),
        (lambda: exact.nearest(k=300), "1 to 299"),
        (lambda: exact.within(radius=-1), "at least 0"),
        (lambda: cabin.Index(X, rerank=X), "exact already"),
        (lambda: cabin.Index(sketches, rerank=X[:9]), "9 rows"),
        (lambda: cabin.Index(sketches).add(cabin.Cabin(64, 1).fit_sketch(X)), "different recipes"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            action()
    assert len(exact) == len(reranked) == 300


@pytest.mark.parametrize("kind", SKETCHERS)
@pytest.mark.parametrize("width", [499, 501])
def test_sketches_refuse_queries_of_another_width(kind, width, corpus, tmp_path):
    other, made = np.ones((2, width), int), kind(256).fit_sketch(corpus.matrix)
    made.save(tmp_path / "stored")
    for sketches in (made, cabin.load_sketches(tmp_path / "stored")[:9]):
        index = cabin.Index(sketches)
        for ask in (
            sketches.sketch_like,
            index.nearest,
            index.add,
            lambda X, like=sketches: cabin.sketch(X, like=like),
        ):
            with pytest.raises(ValueError, match=f"{width} columns and the others 500"):
                ask(other)


def test_sketches_of_two_widths_are_not_compared_in_silence():
    narrow, wide = (cabin.ParitySketch().sketch(np.ones((2, width), int)) for width in (5, 6))
    with pytest.warns(UserWarning, match="5 and 6 columns"):
        narrow.distances(wide)
    with pytest.raises(ValueError, match="6 columns and the others 5"):
        cabin.Index(narrow).nearest(wide, k=1)


def test_threads_may_add_at_once():
    dense = np.random.default_rng(0).integers(4, size=(6000, 40))
    index = cabin.Index(cabin.ParitySketch().sketch(dense[:30]), rerank=dense[:30])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(index.add, np.split(dense[30:], 199)))
    assert len(index) == 6000 and not index.nearest(dense[::50], 1)[0].any()


def test_codes_and_radii_are_not_rounded():
    index = cabin.Index([[2**60, None], [2**60 + 1, None]])
    assert [len(found) for found in index.within(radius=1 - 1e-9)[1]] == [0, 0]
    assert index.nearest(k=np.int8(1))[0].tolist() == [[1], [1]]


def test_neighbours_are_named_while_another_thread_adds_rows():
    frame = pd.DataFrame(truth.sequence_types(1500) % 10, [f"s{n}" for n in range(1500)], list("abcdefg"))
    index = cabin.Index(frame[:50])
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(1) as pool:
            adding = pool.submit(lambda: [index.add(frame[at : at + 10]) for at in range(50, 1500, 10)])
            tables = []
            while not (tables and adding.done()):
                searches = [index.nearest(frame[-9:], 3), index.nearest(k=1), index.within(radius=1)]
                tables += [found.to_frame() for found in searches]
            adding.result()
    finally:
        sys.setswitchinterval(interval)
    found = pd.concat(tables)
    differ = frame.loc[found["query"]].to_numpy() != frame.loc[found["neighbour"]].to_numpy()
    np.testing.assert_array_equal(found["distance"], differ.sum(axis=1))
