"""`cabin cluster`."""

import re

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from PIL import Image

import cabin
from tests.helpers.commands import table
from tests.helpers.planted import survey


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
        *(
            (f"text.npz {flag}", "the information bottleneck of the data")
            for flag in ("--seed 1", "--exact", "--restarts 10")
        ),
        *((line, "the information bottleneck of the data") for line in ("data.csv --reference none", "dense.npy")),
        ("data.csv --relative", "the information bottleneck of the data"),
        ("data.csv --method spectral", "spectral clustering of the data"),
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
    assert re.search("Warning.*largest cluster.*without --method", run("cluster text.npz -k 6 --method kmodes").err)
    printed = run("cluster text.npz -k 6 --plot map.png")
    assert "Warning" not in printed.err and printed.err.count("has column") >= 6
    np.testing.assert_array_equal(table(printed)["cluster"], cabin.Clustering(6).fit_predict(text[:900]))
    assert {(0, 114, 178), (213, 94, 0)} <= {
        colour for _, colour in Image.open("map.png").convert("RGB").getcolors(10**6)
    }


@pytest.mark.parametrize("flags", ["-k auto", "-k 2,3,4,5", "-k 5,2,3 --method kmodes", "-k auto --bits 512"])
def test_the_evidence_is_shown_and_a_number_chosen(run, flags):
    survey(3, 60)[0].to_csv("a.csv", index=False)
    printed = run(f"cluster a.csv {flags}")
    assert re.search(r"k = 2, .* 1\.\d+ times as likely .*\nWith k = 3, .* <- chosen", printed.err)
    assert table(printed)["cluster"].nunique() == 3


def test_the_number_is_chosen_for_a_sketch_file(run):
    survey(3, 60)[0].to_csv("a.csv", index=False)
    run("sketch a.csv -o stored")
    assert re.search("k = 3, .*two halves.* <- chosen", run("cluster stored -k 2,3,4,5").err)


@pytest.mark.parametrize(("flags", "n_clusters"), [("-k auto", 1), ("-k auto --plot a.png", 1), ("", 5)])
def test_data_without_clusters_is_said_to_have_none(run, flags, n_clusters):
    survey(1, 300)[0].to_csv("a.csv", index=False)
    printed = run(f"cluster a.csv {flags}")
    assert "shows no clusters" in printed.err and table(printed)["cluster"].nunique() == n_clusters


@pytest.mark.parametrize("source", ["old.csv", "old.csv --method kmodes", "old.csv --method spectral", "stored"])
def test_a_query_is_given_to_the_same_clusters(run, source):
    frame, groups = survey(3, 60, loyalty=0.8)
    frame = frame.rename(index="p{}".format)
    frame[:150].to_csv("old.csv", index_label="id")
    frame[150:].to_csv("new.csv", index_label="id")
    run("sketch old.csv -o stored")
    numbers = dict(zip(groups, table(run(f"cluster {source} -k 3"))["cluster"], strict=False))
    found = table(run(f"cluster {source} -k 3 --query new.csv"))
    assert found["row"].tolist() == frame.index[150:].tolist()
    assert found["cluster"].tolist() == [numbers[group] for group in groups[150:]]


def test_rows_with_too_little_are_named(run):
    frame = survey(3, 40)[0].rename(index="p{}".format)
    frame.iloc[7, 2:] = None
    frame.to_csv("a.csv", index_label="id")
    printed = run("cluster a.csv -k 3 --plot a.pdf")
    assert re.search("1 of the 120 rows .* too little to go on.*p7", printed.err)
    assert table(printed).query("cluster == -1")["row"].tolist() == ["p7"]
