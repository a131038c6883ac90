"""Runs that differ in an option live side by side."""

from pathlib import Path

import numpy as np

from experiments.figures.lines import line_style
from experiments.figures.naming import by_dataset, by_method, dataset_label
from experiments.records.results import read_results
from experiments.records.runs import runs_of
from experiments.records.store import Store
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import Share
from experiments.running.summary import conclude
from experiments.suite.rmse import figures as rmse_figures
from tests.helpers.harness import request_for, run_here, table


def runs_in(summary):
    return runs_of(read_results(Store(Path(summary.folder))))


def test_each_variant_of_a_method_has_a_column_and_a_label(tmp_path):
    for bits in (2, 5):
        summary, rows = run_here(tmp_path, "method=parity", f"method.cell_bits={bits}")
    assert sorted(rows["method.cell_bits"]) == [2, 5] and set(rows["method"]) == {"parity"} and not rows["stale"].any()
    (run,) = runs_in(summary)
    assert [row[0] for row in rmse_figures.summary(run.frame)[0].rows] == [
        "Parity (cell_bits=5)",
        "Parity (cell_bits=2)",
    ]
    assert len({line_style(part)["marker"] for part in by_method(run.frame)}) == 2


def test_each_variant_of_a_dataset_has_a_column_and_a_panel(tmp_path):
    for seed in (0, 1):
        summary, rows = run_here(tmp_path, "method=cabin", f"dataset.seed={seed}")
    assert sorted(rows["dataset.seed"]) == [0, 1] and rows["rmse"].nunique() == 2 and not rows["stale"].any()
    labels = list(map(dataset_label, by_dataset(runs_in(summary)[0].frame)))
    assert labels == ["synthetic (generated, seed=0)", "synthetic (generated, seed=1)"]


def test_a_quick_run_neither_outdates_a_full_one_nor_shares_its_figure(tmp_path):
    conclude([run_here(tmp_path, "method=cabin")[0]], merge=False)
    figure = tmp_path / "rmse/synthetic/figure3.png"
    summary, rows = run_here(tmp_path, "methods=[cabin,bcs]", "profile=quick")
    assert sorted(rows["exp.n_rows"]) == [1000, 1000, 2000] and not rows["stale"].any()
    assert [(run.settings, len(run.frame)) for run in runs_in(summary)] == [("n_rows=2000", 1), ("n_rows=1000", 2)]
    conclude([summary], merge=False)
    drawn = [path.read_bytes() for path in sorted(figure.parent.glob("settings-*/figure3.png"))]
    assert drawn[0] != drawn[1] == figure.read_bytes()


def test_an_edited_file_outdates_its_records_but_a_namesake_does_not(tmp_path):
    def run_on(folder, seed, method):
        (tmp_path / folder).mkdir(exist_ok=True)
        np.save(tmp_path / folder / "rows.npy", np.random.default_rng(seed).integers(3, size=(20, 30)))
        request = request_for(
            "+exp=rmse", "dataset=file", f"dataset.path='{tmp_path / folder / 'rows.npy'}'", f"method={method}",
            "dim=16", "seeds=1", f"results_dir='{tmp_path}'",
        )  # fmt: skip
        run_cells(request, Share(request.limits, 1, 1), summary := JobSummary())
        return table(summary.folder)

    run_on("a", 0, "bcs")
    assert run_on("a", 1, "cabin")["stale_because"].tolist() == ["data", ""]
    rows = run_on("b", 2, "cabin")
    assert rows["stale"].sum() == 1 and rows[rows["method"] == "cabin"]["dataset.checksum"].nunique() == 2


def test_a_run_says_when_it_leaves_stale_seeds_out(tmp_path, capsys):
    path, settings = tmp_path / "survey.csv", ["+exp=rmse", "dataset=file", "method=cabin", "dim=16"]
    for seeds, last_row, n_left_out in [(3, "x,y", 0), (1, "y,y", 2), (3, "y,y", 0)]:
        path.write_text("a,b\n" + "x,x\nx,y\ny,x\n" * 3 + last_row)
        request = request_for(*settings, f"seeds={seeds}", f"dataset.path='{path}'", f"results_dir='{tmp_path}'")
        run_cells(request, Share(request.limits, 1, 1), summary := JobSummary())
        assert conclude([summary], merge=False) == 0
        notes = [line.partition(",")[0] for line in capsys.readouterr().out.splitlines() if line.startswith("Left out")]
        assert notes == ["Left out: 2 stale records"] * bool(n_left_out)
