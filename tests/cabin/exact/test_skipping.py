import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import cabin
from cabin.exact.dense.source import DenseSource
from cabin.exact.measure import exact_source
from cabin.inputs.conversion import as_rows
from tests.helpers import truth
from tests.helpers.files import read_text

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
KINDS = {
    "narrow": truth.families(600, 30, 5),
    "wide and varied": truth.families(600, 700, 9),
    "wide and clonal": truth.families(600, 700, 1, failing=0.01),
    "sparse": truth.families(600, 700, 9) * (np.random.default_rng(1).random((600, 700)) < 0.1),
}


def expected(a, b, skip_missing, relative=False):
    plain = (truth.hamming_of_called if skip_missing else truth.hamming)(a, b).astype(np.float32)
    lengths = np.count_nonzero(a, axis=1)[:, None] + np.count_nonzero(b, axis=1)
    return plain / np.maximum(lengths, 1).astype(np.float32) if relative else plain


@given(arrays(np.int64, st.tuples(st.integers(1, 9), st.integers(1, 9)), elements=st.integers(0, 3)))
def test_any_small_matrix(X):
    np.testing.assert_array_equal(cabin.hamming(X, skip_missing=True), truth.hamming_of_called(X))


def test_only_wide_and_varied_rows_are_compared_cell_by_cell():
    assert [kind for kind, X in KINDS.items() if isinstance(exact_source(as_rows(X)), DenseSource)] == [
        "wide and varied"
    ]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("skip_missing", "relative"), [(True, False), (True, True), (False, False), (False, True)])
def test_matrix_and_searches(kind, skip_missing, relative):
    X, options = KINDS[kind], {"skip_missing": skip_missing, "relative": relative}
    base, more, queries = X[:530], X[530:570], np.where(X[570:] == 7, 5000, X[570:])
    np.testing.assert_array_equal(cabin.hamming(X, **options), expected(X, X, **options))
    np.testing.assert_array_equal(cabin.hamming(queries, base, **options), expected(queries, base, **options))
    index = cabin.Index(base, **options)
    index.add(more[:25])
    index.add(more[25:])
    index, distances = pickle.loads(pickle.dumps(index)), expected(queries, X[:570], **options)
    np.testing.assert_array_equal(index.nearest(queries, 5)[1], np.argsort(distances, kind="stable")[:, :5])
    for radius in np.quantile(distances, [0, 0.02, 0.1, 0.5], method="lower"):
        found, rows = index.within(queries, radius=float(radius))
        for line, near, among in zip(distances, found, rows, strict=True):
            assert sorted(among) == np.flatnonzero(line <= radius).tolist()
            np.testing.assert_array_equal(near, line[among])


@given(st.integers(0, 10**6), st.integers(0, 130), st.sampled_from([0, 0.02, 0.3]), st.booleans())
def test_the_parity_filter_loses_no_pair(seed, radius, failing, skip_missing):
    X = truth.families(70, 600, 6, seed, failing)
    rows = cabin.Index(X, skip_missing=skip_missing, min_called=0 if skip_missing else None).within(X, radius=radius)[1]
    assert list(map(len, rows)) == (expected(X, X, skip_missing) <= radius).sum(axis=1).tolist()


def test_more_categories_than_two_bytes_can_number():
    X = np.random.default_rng(0).integers(1, 2**40, (300, 256))
    X[1::3, :200], X[::7, 5:20] = X[::3, :200], 0
    X = np.vstack([X, X[:99] + 1])
    assert len(np.unique(X)) > 2**16
    np.testing.assert_array_equal(cabin.hamming(X, skip_missing=True), truth.hamming_of_called(X))
    np.testing.assert_array_equal(cabin.hamming(X, X[:60]), truth.hamming(X, X[:60]))


@pytest.mark.parametrize("kind", ["wide and varied", "wide and clonal"])
def test_a_profile_of_plain_numbers_has_its_zeros_skipped(tmp_path, kind):
    X = KINDS[kind][:100]
    frame = pd.DataFrame(X).add_prefix("locus").rename_axis("sample")
    data, turned = read_text(tmp_path, "p.csv", frame.to_csv()), frame.iloc[:9, ::-1]
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=True), truth.hamming_of_called(X))
    np.testing.assert_array_equal(cabin.hamming(turned, data, skip_missing=True), truth.hamming_of_called(X[:9], X))
    np.testing.assert_array_equal(cabin.hamming(data, turned, skip_missing=True), truth.hamming_of_called(X, X[:9]))
    np.testing.assert_array_equal(cabin.hamming(data), truth.hamming_of_called(X))
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=False), truth.hamming(X))
    literal = cabin.read(tmp_path / "p.csv", alleles=False)
    np.testing.assert_array_equal(cabin.hamming(literal, skip_missing=True), truth.hamming(X))


def test_in_other_tables_zero_is_a_value(tmp_path):
    data = read_text(tmp_path, "g.csv", "id,a,b,c\nx,0,1,NA\ny,1,1,2\nz,0,2,0\n")
    assert cabin.hamming(data, skip_missing=True)[0].tolist() == [0, 1, 1]


def test_sketches_refuse():
    X = KINDS["narrow"]
    for rerank in (None, X):
        with pytest.raises(ValueError, match="cannot skip"):
            cabin.Index(cabin.Cabin(64).fit_sketch(X), rerank=rerank, skip_missing=True)
