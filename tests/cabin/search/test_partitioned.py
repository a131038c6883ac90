import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import cabin
from tests.helpers import truth


def test_dask_gives_the_same_bits_and_neighbours(corpus, tmp_path):
    distributed, array = pytest.importorskip("distributed"), pytest.importorskip("dask.array")
    X, model = corpus.matrix, cabin.CalibratedSketch(256).fit(corpus.matrix)
    whole = model.sketch(X)
    sp.save_npz(tmp_path / "last.npz", X[200:])
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, distributed.Client(cluster):
        for parts in ([X[:3], X[3:3], X[3:200], tmp_path / "last.npz"], array.from_array(X.toarray(), (17, 200))):
            spread = cabin.DaskSketches(model, parts)
            np.testing.assert_array_equal(spread.gather().packed, whole.packed)
            np.testing.assert_array_equal(spread.nearest(whole[:50], 8), whole.nearest(whole[:50], 8))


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
