"""A caption warns of what its own figure draws."""

import pandas as pd

from experiments.figures import clustering
from experiments.figures.naming import STALE_NOTE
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
