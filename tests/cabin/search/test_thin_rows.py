"""A row with few calls is near to everything, and must neither join groups nor be a neighbour."""

import numpy as np
import pandas as pd
import pytest

import cabin
from cabin.cli import main
from cabin.exact.source import ExactSource
from cabin.readers import reader
from cabin.search import on_disk
from tests.helpers import truth
from tests.helpers.files import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore:Under .*% of the values")
THIN = [0, 17, 599]


def profiles(n_loci):
    X = truth.families(600, n_loci, 12, failing=0.01)
    X[THIN, 3:] = 0
    return X


def among_others(X):
    distances = truth.without_diagonal(truth.hamming_of_called(X)).astype(float)
    distances[:, THIN] = np.inf
    return distances


def write(X, path):
    frame = pd.DataFrame(X, [f"s{n}" for n in range(len(X))]).add_prefix("locus").rename_axis("FILE")
    frame.replace(0, "LNF").to_csv(path, sep="\t")
    return path


@pytest.mark.parametrize("n_loci", [40, 400])
def test_it_gets_neighbours_and_is_none(n_loci, tmp_path, monkeypatch):
    monkeypatch.setattr(ExactSource, "rows_at_a_time", 512)
    X = profiles(n_loci)
    with pytest.warns(UserWarning, match=r"3 of the 600 rows: s0 .*s17 .*s599 "):
        index = cabin.Index(cabin.read(write(X, tmp_path / "p.tsv")))
    index.save(tmp_path / "saved")
    grown = cabin.Index(X[:1], skip_missing=True)
    grown.add(X[1:])
    expected = among_others(X)
    for searched in (index, cabin.Index.load(tmp_path / "saved"), grown):
        truth.assert_sorted_matrix(searched.nearest(k=5), expected, 5)
        found = searched.within(radius=3).indices
        assert [sorted(rows) for rows in found] == [np.flatnonzero(line <= 3).tolist() for line in expected]
    with pytest.raises(ValueError, match="from 1 to 596"):
        index.nearest(k=597)


def test_min_called_overrules_that_and_the_matrix_keeps_every_row(tmp_path):
    X = profiles(40)
    expected = truth.hamming_of_called(X)
    np.testing.assert_array_equal(cabin.hamming(cabin.read(write(X, tmp_path / "p.tsv"))), expected)
    for index in (
        cabin.Index(cabin.read(tmp_path / "p.tsv", min_called=0)),
        cabin.Index(X, skip_missing=True, min_called=0),
    ):
        truth.assert_sorted_matrix(index.nearest(k=5), truth.without_diagonal(expected), 5)


def test_partitions_follow_one_rule():
    pytest.importorskip("dask")
    X = profiles(40)
    index = cabin.DaskIndex([X[:1], X[1:300], X[300:]], skip_missing=True)
    truth.assert_sorted_matrix(index.nearest(k=5), among_others(X), 5)


def test_from_disk_too(tmp_path, monkeypatch):
    X = profiles(40)
    monkeypatch.setattr(reader, "BATCH_ROWS", 100)
    monkeypatch.setattr(reader, "available_bytes", lambda: 1000)
    monkeypatch.setattr(on_disk, "available_bytes", lambda: 1)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    path = str(write(X, tmp_path / "p.tsv"))
    assert main(["nearest", path, "-k", "1", "-o", str(tmp_path / "n.csv")]) == 0
    assert pd.read_csv(tmp_path / "n.csv").neighbour.tolist() == [f"s{row}" for row in among_others(X).argmin(axis=1)]
    assert main(["distances", path, "-o", str(tmp_path / "d.npy")]) == 0
    np.testing.assert_array_equal(np.load(tmp_path / "d.npy"), truth.hamming_of_called(X))


def test_it_chains_no_groups_together():
    X = profiles(40)
    others = np.delete(np.arange(600), THIN)
    model, without = (cabin.SingleLinkage(7, skip_missing=True).fit(rows) for rows in (X, X[others]))
    assert model.n_clusters_ == without.n_clusters_ + 3 > 12
    assert len(set(zip(model.labels_[others], without.labels_, strict=True))) == without.n_clusters_
    assert model.newick().count(",") == len(others) - 1
    assert cabin.SingleLinkage(7, skip_missing=True, min_called=0).fit(X).n_clusters_ == 1
    left_out = cabin.SingleLinkage(7, skip_missing=True, min_called=0.5).fit(X)
    assert left_out.labels_.tolist() == np.insert(without.labels_, [0, 16, 597], -1).tolist()
    assert left_out.to_frame().row.tolist() == list(map(str, others))


def test_a_version_2_index_file_remembers_its_thin_rows():
    found = cabin.Index.load(FIXTURES / "index_v2/thin.index").nearest(k=1)
    # Its rows are [1 1 1 1], [1 1 2 2], [1 0 0 0] and [3 3 3 3].
    assert (found.indices.ravel().tolist(), found.distances.ravel().tolist()) == ([1, 0, 0, 0], [2, 2, 0, 4])
