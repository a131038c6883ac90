"""A researcher installs the wheel, and works in a folder of their own."""

import os
import re
import subprocess
import sys

from experiments.records.frozen import frozen_counts
from tests.helpers.files import ROOT

DATASET = """
import numpy as np

def load(n_rows):
    return np.random.default_rng(0).integers(3, size=(n_rows, 40))
"""


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_their_own_method_and_dataset_run_beside_ours(tmp_path):
    site, folder = tmp_path / "site", tmp_path / "work"
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    install = ["pip", "install", "--quiet", "--no-deps", "--no-index", "--no-compile", "--target", site]
    subprocess.run([sys.executable, "-m", *install, *tmp_path.glob("*.whl")], check=True)
    assert frozen_counts(site / "experiments/published") == frozen_counts(ROOT / "results/published") != {}
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/your-paper.md").read_text(), re.DOTALL)[1]
    hostile = "raise SystemExit('theirs was imported')"
    write_files(folder, {
        "mine.py": f"import helper\n{example}", "helper.py": "", "baselines/rows.py": DATASET,
        "baselines/__init__.py": hostile, "experiments/__init__.py": hostile,
        "myconf/method/mine.yaml": "name: mine\n_target_: mine.Mine",
        "myconf/dataset/theirs.yaml": "name: theirs\n_target_: baselines.rows.load\nn_rows: 30",
    })  # fmt: skip
    # A fresh install compiles its own kernels. Their speed does not matter here, but at level 0 numba caches few.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([".", str(site)]), "NUMBA_OPT": "1"}

    def command(line):
        words = [sys.executable, site / "bin/cabin-experiments", *line.split()]
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    # This method of ours needs no kernels of its own.
    run = "run --config-dir myconf +exp=rmse dataset=theirs methods=[mine,density_only] dim=20 seeds=1"
    assert "2 cells: 2 ok. 0 were" in command(run)
    (folder / "helper.py").write_text("changed = True")
    printed = command(run)
    assert "2 cells: 2 ok. 1 was" in printed and "Mine (" in printed and printed.endswith("figure3.png\n")
    assert "keeps the contract" in command("check mine --config-dir myconf")
    command("report")
    report = (folder / "results/report/report.md").read_text()
    # Only a checkout has a commit to record.
    assert "commit unknown" in report and "†" not in report
