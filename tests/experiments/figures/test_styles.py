"""Colours that the colour-blind can tell apart, and figures that leave no method out."""

import itertools

import numpy as np
import pandas as pd
import pytest
from colorspacious import cspace_convert
from matplotlib.colors import to_rgb

from experiments.figures.dataset_groups import MOST_PANELS, dataset_groups
from experiments.figures.method_groups import method_groups
from experiments.figures.naming import TEST_SETS
from experiments.figures.styles import is_known, style_for
from experiments.planning.request import request_for
from experiments.support.paths import config_names

METHODS = config_names("method")


@pytest.mark.parametrize("lacking", ["protanomaly", "deuteranomaly", "tritanomaly"])
def test_any_two_colours_differ_to_the_colour_blind(lacking):
    colours = sorted({style_for(method).colour for method in [*METHODS, *(f"mine{n}" for n in range(20))]})
    sight = {"name": "sRGB1+CVD", "cvd_type": lacking, "severity": 100}
    seen = cspace_convert(cspace_convert(list(map(to_rgb, colours)), sight, "sRGB1").clip(0, 1), "sRGB1", "CAM02-UCS")
    # A difference of about 1 is just noticeable.
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 12


def test_each_method_has_a_look_of_its_own():
    assert all(map(is_known, METHODS))
    assert len({style_for(method) for method in METHODS}) == len(METHODS)


@pytest.mark.parametrize("experiment", config_names("exp"))
def test_every_method_is_drawn_and_none_takes_the_colour_of_another(experiment):
    methods = [method.name for method in request_for(f"+exp={experiment}").methods]
    found = method_groups(pd.DataFrame({"method": [*methods, "mine"]}))
    assert {method for method_group in found for method in method_group.methods} == {
        *methods,
        "mine",
    } and "mine" in found[0].methods
    for figure in (
        [methods] if experiment in ("neighbours", "search") else [method_group.methods for method_group in found]
    ):
        for first, second in itertools.combinations(figure, 2):
            are_kin = first.split("_")[0] == second.split("_")[0] != "search" or {first, second} == {
                "lossless",
                "density_only",
            }
            assert style_for(first).colour != style_for(second).colour or are_kin, (first, second)


def test_the_papers_figures_have_the_papers_methods():
    assert set(method_groups(pd.DataFrame({"method": METHODS}))[0].methods) == {
        *("cabin_authors", "bcs_authors", "hlsh_authors", "fh_authors", "simhash", "kt"),
        *("lsa", "lda", "mca", "nnmf", "vae", "pca", "density_only"),
    }


def results_on(*names):
    return pd.DataFrame(
        {"dataset": names, "dataset_name": names, "stand_in": [name.endswith("_like") for name in names]}
    )


@pytest.mark.parametrize("n_own", range(15))
def test_figures_hold_every_dataset_once_under_names_and_subjects_of_their_own(n_own):
    names = ["kos", "enron_like", *TEST_SETS, *(f"mine{number}" for number in range(n_own))]
    groups = dataset_groups(results_on(*names))
    assert sorted(rows["dataset"].item() for group in groups for rows in group.datasets) == sorted(names)
    assert all(1 <= len(group.datasets) <= MOST_PANELS for group in groups)
    assert len({group.suffix for group in groups}) == len({group.subject for group in groups}) == len(groups)


def test_test_sets_share_a_figure_with_no_others_unless_all_fit_in_one():
    groups = dataset_groups(results_on("wap", "kos", "nips", "enron_spam", "fbis", "tr45", "pbmc"), most=6)
    assert [(group.suffix, group.subject, len(group.datasets)) for group in groups] == [
        ("", ", on the paper's data and data like it", 3),
        ("_test_sets", ", on the test sets", 3),
        ("_tuning_sets", ", on WAP", 1),
    ]
    assert [group.suffix for group in dataset_groups(results_on("kos", "fbis"))] == [""]
