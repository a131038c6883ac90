"""`cabin cluster`."""

import re

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from PIL import Image

import cabin
from tests.helpers.commands import table


@pytest.mark.parametrize("flags", ["", "--exact", "--method kmodes", "--method spectral --bits 256"])
def test_clusters_are_scored_against_labels(run, flags):
    pd.DataFrame(np.eye(3, dtype=int).repeat(10, 0).repeat(4, 1)).add_prefix("q").assign(
        kind=np.repeat(list("abc"), 10)
    ).to_csv("k.csv", index=False)
    printed = run(f"cluster k.csv -k 3 --label-column kind {flags}")
    assert "labels: 1.000" in printed.err
    assert re.search(r"of size 10: q0 = 1 \(100% against 0%\)", printed.err) and "Warning" not in printed.err
    assert table(printed)["row"].tolist() == list(range(30))


@pytest.mark.parametrize(
    ("line", "method"),
    [
        *((f"text.npz {flag}", "spectral clustering of the data") for flag in ("--seed 1", "--exact", "--restarts 10")),
        ("data.csv --reference none", "spectral clustering of the data"),
        ("dense.npy", "spectral clustering of the data"),
        ("data.csv --relative", "spectral clustering of the data"),
        ("data.csv --method kmodes", "k-modes of the data"),
        ("data.csv --method kmodes --sketcher cabin", "k-modes of the sketches"),
        ("text.npz --bits 99", "spectral clustering of the sketches"),
        ("stored", "spectral clustering of the sketches"),
    ],
)
def test_only_method_chooses_the_method(run, corpus, line, method):
    sp.save_npz("text.npz", corpus.matrix)
    np.save("dense.npy", corpus.matrix.toarray()[:40] + 1)
    run("sketch data.csv -o stored")
    assert f"Using {method}" in run(f"cluster {line} -k 2").err


def test_poor_clusters_draw_a_warning_that_names_the_other_method(run, text):
    sp.save_npz("text.npz", text[:900])
    assert re.search("Warning.*largest cluster.*--method spectral", run("cluster text.npz -k 6 --method kmodes").err)
    printed = run("cluster text.npz -k 6 --plot map.png")
    assert "Warning" not in printed.err and printed.err.count("has column") >= 6
    np.testing.assert_array_equal(table(printed)["cluster"], cabin.SpectralClustering(6).fit_predict(text[:900]))
    assert {(0, 114, 178), (213, 94, 0)} <= {
        colour for _, colour in Image.open("map.png").convert("RGB").getcolors(10**6)
    }
