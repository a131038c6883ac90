import os
import signal

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import cabin
from cabin.search import recall
from tests.helpers import truth
from tests.helpers.commands import FRAME
from tests.helpers.searching import family_rows, recall_of


@pytest.fixture
def client(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        cluster.get_client() as made,
    ):
        yield made


def kill_one_worker_in_its_search(folder, victim):
    """Runs on each worker."""
    search = cabin.Index.search

    def dying(*arguments):
        (folder / "killed").touch()
        os.kill(os.getpid(), signal.SIGKILL)

    cabin.Index.search = dying if os.getpid() == victim else search


def test_a_cluster_gives_the_same_bits_neighbours_and_ties_though_a_worker_is_killed(client, corpus, tmp_path):
    X, model = corpus.matrix, cabin.CalibratedSketch(256).fit(corpus.matrix)
    whole, array = model.sketch(X), pytest.importorskip("dask.array")
    sp.save_npz(tmp_path / "last.npz", X[200:])
    for parts in ([X[:3], X[3:3], X[3:200], tmp_path / "last.npz"], array.from_array(X.toarray(), (60, 200))):
        spread = cabin.DaskSketches(model, parts)
        np.testing.assert_array_equal(spread.gather().packed, whole.packed)
        np.testing.assert_array_equal(spread.nearest(whole[:50], 8), whole.nearest(whole[:50], 8))
        found = cabin.DaskIndex(parts, relative=True).nearest(k=5)
        truth.assert_sorted_matrix(found, truth.without_diagonal(truth.relative(X.toarray())), 5)
    tied, paths = truth.sequence_types(600), [tmp_path / f"part{number}.npy" for number in range(6)]
    for path, part in zip(paths, np.split(tied, 6), strict=True):
        np.save(path, part)
    index = cabin.DaskIndex(paths, recall=0.9)
    homes = client.who_has([future for part in index._parts for future in client.futures_of(part.held)]).values()
    assert {len(workers) for workers in homes} == {1} and len({workers[0] for workers in homes}) == 2
    client.run(kill_one_worker_in_its_search, tmp_path, min(client.run(os.getpid).values()))
    truth.assert_sorted_matrix(index.nearest(tied[:40], 9), truth.hamming(tied[:40], tied), 9)
    assert (tmp_path / "killed").exists() and index.measured_recall == 1


@pytest.mark.parametrize("from_file", [False, True])
def test_dask_reads_as_the_sketches_data_was_read(tmp_path, from_file):
    pytest.importorskip("dask")
    frame = pd.DataFrame(truth.sequence_types(60) % 10, columns=list("abcdefg"))
    paths = [tmp_path / "first.csv", tmp_path / "second.csv"]
    for path, part in zip(paths, (frame[:20], frame[20:40]), strict=True):
        path.write_text("x~1\ny~2\n" + part.to_csv(sep="~", index=False), "utf-8")
    options = {"separator": "~", "skip_lines": 2, "missing": ["9"], "drop": ["c"], "id_column": False}
    sample = cabin.read(paths[0], **options)
    like = cabin.ParitySketch().fit(sample)
    expected = like.sketch(frame.drop(columns="c").replace(9, np.nan))
    if from_file:
        like.sketch(sample).save(tmp_path / "like")
        like = cabin.load_sketches(tmp_path / "like")
    found = cabin.DaskSketches(like, [*paths, frame[40:].drop(columns="c")]).gather()
    np.testing.assert_array_equal(found.packed, expected.packed)


def test_partitions_keep_the_recall_and_the_names(monkeypatch):
    monkeypatch.setattr(recall._Sample, "seconds", lambda sample, share: share or 1)
    pytest.importorskip("dask")
    rows = family_rows(62_000, seed=0)
    index, true = cabin.DaskIndex([rows[:30_000], rows[30_000:60_000]], recall=0.9), cabin.Index(rows[:60_000])
    assert 0.9 <= recall_of(index.nearest(rows[60_000:]), true.nearest(rows[60_000:])) < 1
    assert 0.9 < index.measured_recall < 1
    assert cabin.DaskIndex([FRAME[:9], FRAME[9:]]).nearest().to_frame().equals(cabin.Index(FRAME).nearest().to_frame())


def test_rows_that_come_in_another_order_each_time_are_computed_once():
    dask = pytest.importorskip("dask")
    rows = truth.sequence_types(400)
    parts = np.split(rows, 4)
    parts = [dask.delayed(lambda part: np.random.default_rng().permutation(part))(part) for part in parts]
    found = cabin.DaskIndex(parts).nearest(k=3)
    true = np.sort(truth.without_diagonal(truth.hamming(rows)))[:, :3]
    assert sorted(found.distances.tolist()) == sorted(true.tolist())


def test_a_shuffled_frame_gives_true_distances():
    frames = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame(truth.sequence_types(400) % 10, [f"s{n}" for n in range(400)], list("abcdefg"))
    shuffled = frames.from_pandas(frame, npartitions=5).shuffle("a")
    found = cabin.DaskIndex(shuffled).nearest(k=1).to_frame()
    differ = frame.loc[found["query"]].to_numpy() != frame.loc[found["neighbour"]].to_numpy()
    assert len(found) == 400 and (found["query"] != found["neighbour"]).all()
    np.testing.assert_array_equal(found["distance"], differ.sum(axis=1))


def test_svmlight_partitions_of_different_widths_and_a_whole_frame(tmp_path):
    pytest.importorskip("dask")
    (tmp_path / "a.svm").write_text("0 1:1 2:3\n0 1:2 3:1\n")
    (tmp_path / "b.svm").write_text("0 1:1 2:3 9:1\n0 1:2 3:1 7:2 8:1\n0 1:5\n")
    index = cabin.DaskIndex([tmp_path / "a.svm", tmp_path / "b.svm"])
    found = index.nearest(k=1)
    assert found.indices.ravel().tolist() == [2, 3, 0, 1, 0] and found.distances.ravel().tolist() == [1, 2, 1, 2, 2]
    assert index.nearest(cabin.read(tmp_path / "a.svm"), 1).indices.ravel().tolist() == [0, 1]
    assert cabin.DaskIndex(FRAME).nearest().to_frame().equals(cabin.Index(FRAME).nearest().to_frame())
