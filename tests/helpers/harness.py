"""Run the harness on a tiny generated dataset, in this process or as a user would."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

from experiments.datasets.settings import dataset_settings
from experiments.planning.request import request_for
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import Share
from experiments.support.paths import read_config
from tests.helpers.files import ROOT

TINY = ["dataset.n_rows=80", "dataset.n_columns=300", "dataset.max_length=60", "dataset.mean_length=20"]
COMMAND = [sys.executable, "-m", "experiments.run"]


def troublesome(what, **options):
    keys = [
        f"+method.{key}='{value}'" if isinstance(value, Path) else f"+method.{key}={value}"
        for key, value in options.items()
    ]
    return ["method=bcs", "method._target_=tests.helpers.troublesome.Troublesome", f"+method.what={what}", *keys]


def run_here(results, *overrides, exp="rmse"):
    """The job's summary and its results.csv."""
    request = request_for(f"+exp={exp}", *TINY, "seeds=1", "dims=[16]", f"results_dir='{results}'", *overrides)
    summary = JobSummary()
    run_cells(request, Share(request.limits, 1, 1), summary)
    return summary, table(summary.folder)


def table(folder):
    return pd.read_csv(Path(folder, "results.csv"), dtype={"reason": str, "stale_because": str}).fillna(
        {"reason": "", "stale_because": ""}
    )


def environment():
    return {**os.environ, "PYTHONPATH": str(ROOT)}


def run(folder, *arguments):
    return subprocess.run([*COMMAND, *arguments], cwd=folder, env=environment(), capture_output=True, text=True)


def start(folder, *arguments):
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *arguments], cwd=folder, env=environment(), **options)


def config_of(name, /, **changes):
    return dataset_settings({**read_config("dataset", name), **changes})
