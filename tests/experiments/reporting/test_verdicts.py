"""Verdicts on made-up rows."""

from types import SimpleNamespace

import pandas as pd
import pytest

from experiments.reporting.accuracy_claims import accuracy_claims
from experiments.reporting.speed_claims import speed_claims
from experiments.reporting.verdicts import PAPER

REPRODUCED, OTHER_SIZE, CONTRADICTED, UNTESTED = (
    "reproduced",
    "same direction, another size",
    "contradicted",
    "untested",
)
RIVALS = {"bcs": 20, "hlsh": 30, "fh": 20, "simhash": 90}
MEASURES = {"rmse": "rmse", "variance": "std_error", "clustering": "nmi", "heatmap": "mae", "speed": "seconds"}


def made_up(experiment, values, dataset="kos", dim=1000, authors=True, bias=None):
    """A value may be a list, with one for each seed, or a status."""
    record = SimpleNamespace(cell=SimpleNamespace(settings=SimpleNamespace(trials=1000)))
    fixed = {"dataset": dataset, "dataset_name": dataset, "dataset_options": "", "settings": "", "dim": dim, "k": 5}
    fixed |= {"stand_in": dataset.endswith("_like"), "stale": False, "in_paper": True, "supervised": False}
    fixed |= {"contended": False, "passed_over_after": None, "limit_seconds": 60, "limit_memory_gb": 8}
    fixed |= {"record": record}
    return pd.DataFrame(
        fixed
        | {"method": f"{method}_authors" if authors and method in PAPER["notebooks"] else method, "label": method}
        | {"mean_error": (bias or {}).get(method, 0), "seed": seed}
        | ({"status": value} if isinstance(value, str) else {"status": "ok", MEASURES[experiment]: value})
        for method, seeds in values.items()
        for seed, value in enumerate(seeds if isinstance(seeds, list) else [seeds])
    )


def finding(experiment, words, *parts):
    frames = {**dict.fromkeys(MEASURES, pd.DataFrame()), experiment: pd.concat(parts, ignore_index=True)}
    claims = (speed_claims if experiment == "speed" else accuracy_claims)(frames)
    (claim,) = [claim for claim in claims if words in claim.statement]
    return claim.deciding


@pytest.mark.parametrize(
    ("experiment", "values", "options", "claim", "verdict"),
    [
        ("rmse", {"cabin": 19, **RIVALS}, {}, "lowest RMSE", REPRODUCED),
        ("rmse", {"cabin": 21, **RIVALS}, {}, "lowest RMSE", CONTRADICTED),
        ("rmse", {"cabin": [18, 24], **RIVALS}, {}, "lowest RMSE", UNTESTED),
        ("rmse", {"cabin": 1, "bcs": 20}, {}, "lowest RMSE", UNTESTED),
        ("rmse", {"cabin": 1, **RIVALS}, {"dataset": "enron_like"}, "lowest RMSE", UNTESTED),
        ("rmse", {"cabin": 99, **RIVALS}, {"dataset": "nips_pruned"}, "lowest RMSE", UNTESTED),
        ("rmse", {"cabin": 1, **RIVALS}, {"authors": False}, "lowest RMSE", UNTESTED),
        ("rmse", {"cabin": 21, **RIVALS}, {"dim": 2000}, "overtake", REPRODUCED),
        ("rmse", {"cabin": 19, **RIVALS}, {"dim": 2000}, "overtake", CONTRADICTED),
        ("variance", {"cabin": 25, **RIVALS}, {}, "variance", CONTRADICTED),
        ("variance", {"cabin": 25, **RIVALS}, {"bias": {"bcs": 40, "fh": -21}}, "variance", REPRODUCED),
        ("clustering", {"cabin": 31, **RIVALS}, {}, "top two", REPRODUCED),
        ("clustering", {"cabin": 29, **RIVALS}, {}, "top two", CONTRADICTED),
        (
            "clustering",
            {"cabin": [25, 33], **RIVALS, "hlsh": [30, 30], "fh": [20, 20], "bcs": [20, 20]},
            {},
            "top two",
            UNTESTED,
        ),
        # The first seed is the easy one, and the only one that the rivals ran.
        ("clustering", {"cabin": [95, *[10] * 8], **dict.fromkeys(RIVALS, 60)}, {}, "top two", REPRODUCED),
        ("heatmap", {"cabin": 1.9, **RIVALS}, {"dataset": "braincell"}, "tenth", REPRODUCED),
        ("heatmap", {"cabin": 2.1, **RIVALS}, {"dataset": "braincell"}, "tenth", OTHER_SIZE),
        ("heatmap", {"cabin": 21, **RIVALS}, {"dataset": "braincell"}, "tenth", CONTRADICTED),
        ("heatmap", {"cabin": 1, **RIVALS}, {"dataset": "braincell_like"}, "tenth", UNTESTED),
        ("speed", {"cabin": 1, "lsa": 18}, {}, "LSA", REPRODUCED),
        ("speed", {"cabin": 1, "lsa": 2}, {}, "LSA", OTHER_SIZE),
        ("speed", {"cabin": [1, 3], "lsa": 2.5}, {}, "LSA", CONTRADICTED),
        ("speed", {"cabin": 1, "mca": 48_178}, {}, "MCA", OTHER_SIZE),
        ("speed", {"cabin": 1, "hlsh": 1.43}, {}, "H-LSH", CONTRADICTED),
        ("speed", {"cabin": 1, "hlsh": 0.5}, {}, "H-LSH", OTHER_SIZE),
        ("speed", {"cabin": 1, "lsa": "dns"}, {}, "LSA", OTHER_SIZE),
        ("speed", {"cabin": 1, "kt": "dns"}, {}, "KT", UNTESTED),
        ("speed", {"cabin": 1, "vae": "oom"}, {"dataset": "nips"}, "VAE", UNTESTED),
        ("speed", {"cabin": 1, "vae": 9}, {"dataset": "nips"}, "VAE", CONTRADICTED),
    ],
)
def test_verdicts_follow_the_records(experiment, values, options, claim, verdict):
    assert finding(experiment, claim, made_up(experiment, values, **options)).verdict == verdict


def test_the_authors_pipeline_decides_and_the_text_stands_beside_it():
    theirs, text = (made_up("rmse", {"cabin": own, **RIVALS}, dim=2000, authors=own > 20) for own in (21, 15))
    found = finding("rmse", "overtake", theirs, text[text["method"] != "simhash"])
    assert found.verdict == REPRODUCED and found.beside.endswith(CONTRADICTED)


@pytest.mark.parametrize("agreement", [0.02, 0.9])
def test_a_verdict_on_an_unsteady_reference_is_marked(agreement):
    found = finding(
        "clustering", "top two", made_up("clustering", {"cabin": 31, **RIVALS}).assign(restart_ari=agreement)
    )
    assert ("agrees with itself" in found.marked_verdict) == (agreement < 0.5)
