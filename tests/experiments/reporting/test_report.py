"""Every experiment on a tiny dataset, and the report that is drawn from them."""

import csv
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from experiments.datasets.data import Data
from experiments.datasets.prepare import prepare
from experiments.records.arrays import decode_array
from experiments.report import write_report
from experiments.reporting.accuracy_claims import accuracy_claims
from experiments.reporting.contents import read_all
from experiments.reporting.speed_claims import speed_claims
from experiments.running.supervisor import Supervisor
from tests.helpers import truth
from tests.helpers.harness import TINY, request_for, run_here

SETTINGS = {
    "rmse": ["methods=[cabin,bcs,hlsh,fh,simhash,density_only]"],
    "speed": ["methods=[cabin,fh,lsa,chi2]", "dims=[16,100]"],
    "variance": ["exp.trials=30", "methods=[cabin,bcs]"],
    "clustering": ["methods=[cabin,fh,lsa]", "ks=[3]"],
    "neighbours": ["methods=[cabin,calibrated,parity,density_only]", "dims=[64]"],
    "heatmap": ["methods=[cabin,bcs]"],
}


def test_every_experiment_runs_and_the_report_redraws_them(tmp_path, monkeypatch):
    tables = {exp: run_here(tmp_path, *settings, exp=exp)[1] for exp, settings in SETTINGS.items()}
    speed = tables.pop("speed")
    assert speed[speed["status"] != "ok"][["method", "dim", "status"]].to_numpy().tolist() == [["lsa", 100, "skipped"]]
    assert all(set(rows["status"]) == {"ok"} for rows in tables.values())
    assert {"purity", "inverse_purity", "nmi", "ari", "largest_share", "label_nmi"} <= set(tables["clustering"])
    assert "full_data_kmodes_package" in set(tables["clustering"]["method"])

    request, heatmaps = request_for("+exp=rmse", *TINY), read_all(tmp_path)["heatmap"]
    dense = Data.load(prepare(request.dataset, tmp_path, request.cache_dir).parsed).matrix.toarray()
    stored = decode_array(heatmaps["record"][heatmaps["method"] == "exact"].iloc[0].arrays["thumbnail"])
    assert sorted(stored.ravel()) == sorted(np.triu(truth.hamming(dense)).ravel())

    monkeypatch.delattr(Supervisor, "run")
    folder = write_report(str(tmp_path))
    wanted = {f"figure{number}.{kind}" for number in range(2, 13) for kind in ("png", "pdf")}
    wanted |= {f"table{number}.{kind}" for number in (1, 3, 4) for kind in ("csv", "tex")}
    assert wanted <= {path.name for path in folder.iterdir()}
    page = (folder / "report.html").read_text()
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "on a stand-in only" in page
    assert "-m +exp=rmse dataset=kos,nips,enron" in (folder / "report.md").read_text()
    assert list(csv.reader((folder / "table1.csv").read_text().splitlines()))[1][::5] == ["synthetic (generated)", "80"]


def test_a_report_of_nothing_says_what_to_run(tmp_path):
    done = subprocess.run([sys.executable, "-m", "experiments.report"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "experiments.run" in done.stderr


def verdicts(claims, experiment, measure, values, dataset="kos", dim=1000):
    """From made-up rows. A value that is text is a status."""
    fixed = {"dataset": dataset, "stand_in": dataset.endswith("_like"), "dim": dim, "k": 5, "stale": False}
    fixed |= {"in_paper": True, "supervised": False, "contended": False, "passed_over_after": None}
    rows = [
        {**fixed, "method": method, "label": method, "limit_seconds": 60, "limit_memory_gb": 8}
        | ({"status": value} if isinstance(value, str) else {"status": "ok", measure: value})
        for method, value in values.items()
    ]
    frames = {**dict.fromkeys(SETTINGS, pd.DataFrame()), experiment: pd.DataFrame(rows)}
    return {claim.statement: claim.deciding.verdict for claim in claims(frames)}


RIVALS = {"bcs": 20, "hlsh": 30, "fh": 20, "simhash": 90}


@pytest.mark.parametrize(
    ("experiment", "measure", "values", "options", "claim", "verdict"),
    [
        ("rmse", "rmse", {"cabin": 19, **RIVALS}, {}, "lowest RMSE", "holds"),
        ("rmse", "rmse", {"cabin": 21, **RIVALS}, {}, "lowest RMSE", "does not hold"),
        ("rmse", "rmse", {"cabin": 1, "bcs": 20}, {}, "lowest RMSE", "not tested"),
        (
            "rmse",
            "rmse",
            {"cabin": 1, **RIVALS},
            {"dataset": "enron_like"},
            "lowest RMSE",
            "holds (on a stand-in only)",
        ),
        ("rmse", "rmse", {"cabin": 21, **RIVALS}, {"dim": 2000}, "overtake", "holds"),
        ("rmse", "rmse", {"cabin": 19, **RIVALS}, {"dim": 2000}, "overtake", "does not hold"),
        ("variance", "std_error", {"cabin": 21, **RIVALS}, {}, "variance", "does not hold"),
        ("clustering", "nmi", {"cabin": 31, **RIVALS}, {}, "top two", "holds"),
        ("clustering", "nmi", {"cabin": 29, **RIVALS}, {}, "top two", "does not hold"),
        ("heatmap", "mae", {"cabin": 1.9, **RIVALS}, {"dataset": "braincell"}, "tenth", "holds"),
        ("heatmap", "mae", {"cabin": 2.1, **RIVALS}, {"dataset": "braincell"}, "tenth", "does not hold"),
        ("speed", "seconds", {"cabin": 1, "lsa": 18}, {}, "LSA", "holds"),
        ("speed", "seconds", {"cabin": 1, "lsa": 2}, {}, "LSA", "does not hold"),
        ("speed", "seconds", {"cabin": 1, "lsa": "dns"}, {}, "LSA", "holds"),
        ("speed", "seconds", {"cabin": 1, "kt": "dns"}, {}, "KT", "not tested"),
        ("speed", "seconds", {"cabin": 1, "vae": "oom"}, {"dataset": "nips"}, "VAE", "not tested"),
        ("speed", "seconds", {"cabin": 1, "vae": 9}, {"dataset": "nips"}, "VAE", "does not hold"),
    ],
)
def test_verdicts_follow_the_records(experiment, measure, values, options, claim, verdict):
    found = verdicts(speed_claims if experiment == "speed" else accuracy_claims, experiment, measure, values, **options)
    assert [value for statement, value in found.items() if claim in statement] == [verdict]
