"""A caption tells of what its own figure draws, and a panel compares like with like."""

import numpy as np
import pandas as pd

from experiments.figures.cell_tables import limits_note
from experiments.figures.naming import STALE_NOTE
from experiments.suite.clustering import figures as clustering
from experiments.suite.clustering.classes import ks_text
from tests.helpers.results import made_up


def captions(flawed):
    """Of Figures 6 to 9, when one dataset has stale records and a method that did not stop."""
    frames = [
        made_up("clustering", {"cabin": 0.5, "lda": "dns" if name == flawed else 0.4}, name, stale=name == flawed)
        for name in ("kos", "nips")
    ]
    figures = clustering._figures(pd.concat(frames, ignore_index=True), "")
    return {figure.name: figure.caption for figure in figures}


def test_each_clustering_figure_notes_its_own_stale_records_and_limits():
    for flawed, expected in {"kos": {"figure6", "figure7", "figure8"}, "nips": {"figure9"}}.items():
        for note in (STALE_NOTE, "did not stop within"):
            assert {name for name, caption in captions(flawed).items() if note in caption} == expected


def test_a_caption_names_the_numbers_of_clusters_in_its_own_panels():
    frames = [made_up("clustering", {"cabin": 0.5}, name, k=k) for name, k in [("kos", 5), ("kos", 10), ("nips", 3)]]
    figures = {figure.name: figure.caption for figure in clustering._figures(pd.concat(frames, ignore_index=True), "")}
    assert "averaged over k = 5 and 10;" in figures["figure6"] and "for k = 3;" in figures["figure9"]
    assert ks_text([pd.concat(frames[:2]), frames[2]]) == "k = 5 and 10 on KOS; k = 3 on NIPS"


def test_methods_that_score_alike_on_each_seed_are_drawn_alike():
    luck = np.linspace(0, 1, 20)
    rows = made_up("clustering", {"cabin": luck, "lsa": luck[:10], "lda": luck[:2]})
    drawn = clustering._panel(rows, clustering.NMI, rows[:0]).rows.groupby("method")["nmi"]
    assert drawn.size().to_dict() == {"cabin_authors": 10, "lsa": 10, "lda": 2}
    assert drawn.mean()["cabin_authors"] == drawn.mean()["lsa"]


def test_a_dataset_with_two_limits_is_named_once():
    limits = [("kos", 1800), ("nips", 1800), ("wap", 45), ("wap", 120)]
    frames = [made_up("speed", {"kt": "dns"}, name, limit_seconds=limit) for name, limit in limits]
    assert "within 1,800 s (45 or 120 s on WAP)." in limits_note(pd.concat(frames))
