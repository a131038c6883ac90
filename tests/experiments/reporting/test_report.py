"""Every experiment on a tiny dataset, and the report that is drawn from them."""

import csv
import re
import shlex
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pandas as pd

from experiments.datasets.data import Data
from experiments.datasets.prepare import prepare
from experiments.figures import present
from experiments.planning.plans import plan
from experiments.records.record import decode_array
from experiments.records.results import read_merged
from experiments.records.runs import runs_of
from experiments.report import write_report
from experiments.reporting.claims.accuracy import accuracy_claims
from experiments.reporting.claims.controls import controls
from experiments.reporting.commands import _as_run, cells_behind, rerun_commands, settling_commands
from experiments.reporting.contents import papers_claims
from experiments.reporting.gaps import gaps
from experiments.reporting.judged import judged
from experiments.reporting.reading import Selection, read_all
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import Share
from experiments.running.supervisor import Supervisor
from tests.helpers import truth
from tests.helpers.files import ROOT
from tests.helpers.harness import TINY, request_for, run_here

SETTINGS = {
    "rmse": ["methods=[cabin,cabin_authors,bcs,hlsh,fh,simhash,density_only,lossless]"],
    "speed": ["methods=[cabin,fh,lsa,chi2]", "dims=[16,100]"],
    "variance": ["exp.trials=30", "methods=[cabin,bcs]"],
    "clustering": ["methods=[cabin,fh,lsa]", "ks=[3]"],
    "neighbours": ["methods=[cabin,calibrated,parity,density_only]", "dims=[64]"],
    "heatmap": ["methods=[cabin,bcs]"],
    "theory": ["exp.trials=50"],
    "search": ["methods=[search_exact,search_recall]"],
}


def test_every_experiment_runs_and_the_report_redraws_them(tmp_path, monkeypatch):
    tables = {exp: run_here(tmp_path, *settings, exp=exp)[1] for exp, settings in SETTINGS.items()}
    speed = tables.pop("speed")
    assert speed[speed["status"] != "ok"][["method", "dim", "status"]].to_numpy().tolist() == [["lsa", 100, "skipped"]]
    assert all(set(rows["status"]) == {"ok"} for rows in tables.values())
    assert {"purity", "inverse_purity", "nmi", "ari", "largest_share", "label_nmi"} <= set(tables["clustering"])
    assert "full_data_kmodes_package" in set(tables["clustering"]["method"])

    request, heatmaps = request_for("+exp=rmse", *TINY), read_all(tmp_path)["heatmap"][0].frame
    dense = Data.load(prepare(request.dataset, tmp_path, request.cache_dir).parsed).matrix.toarray()
    stored = decode_array(heatmaps["record"][heatmaps["method"] == "exact"].iloc[0].arrays["thumbnail"])
    assert sorted(stored.ravel()) == sorted(np.triu(truth.hamming(dense)).ravel())

    # The control guesses that the shortest rows are the nearest, which is mostly so by plain distance alone.
    lengths_only, exact = (tables["rmse"].set_index("method").loc[name] for name in ("density_only", "lossless"))
    assert lengths_only["relative_recall_at_10"] < lengths_only["recall_at_10"] / 2
    assert exact["relative_recall_at_10"] == 1

    monkeypatch.delattr(Supervisor, "run")
    folder = write_report(str(tmp_path))
    wanted = {f"figure{number}.{kind}" for number in range(2, 13) for kind in ("png", "pdf", "tex")}
    wanted |= {f"table{number}.{kind}" for number in (1, 3, 4) for kind in ("csv", "tex")}
    assert tables["search"]["recall_at_10"].tolist() == [1, 1] and (folder / "search.png").exists()
    assert wanted <= {path.name for path in folder.iterdir()}
    page = (folder / "report.html").read_text()
    verdicts = pd.read_csv(folder / "verdicts.csv")
    assert set(verdicts["verdict"][verdicts["role"] == "paper"]) == {"untested"} and verdicts["claim"].nunique() == 14
    assert "(inconclusive)" in page and (folder / "theory.png").exists()
    # Generated data gives no advice.
    opening = ["overview", "contradictions", "contents", "search_at_scale", "explore"]
    assert re.findall(r'<(?:header|section) id="(\w+)"', page)[:5] == opening
    names = re.findall(r' id="([^"]+)"', page.partition("<script")[0])
    assert len(names) == len(set(names)) and set(re.findall(r'href="#(\w+)"', page)) <= set(names)
    for (run,) in read_all(tmp_path).values():
        sentences = present(run.experiment, "conclusion", run.frame)
        assert 1 <= len(sentences + present(run.experiment, "timed_conclusion", run.timed)) <= 3
    assert "-m +exp=rmse dataset=kos,nips,enron" in (folder / "report.md").read_text()
    assert list(csv.reader((folder / "table1.csv").read_text().splitlines()))[1][::5] == ["synthetic (generated)", "80"]


def test_the_published_report_opens_with_the_two_minute_read_and_stays_small():
    folder = ROOT / "results/published"
    sections = re.findall(r'<(?:header|section) id="(\w+)"', (folder / "report/report.html").read_text())
    assert sections[:4] == ["overview", "contradictions", "advice", "contents"]
    titles = re.findall(r"^#+ (.*)", (folder / "report/report.md").read_text(), re.MULTILINE)
    assert len(titles) == len(set(titles))
    sizes = [path.stat().st_size for path in folder.rglob("*") if path.is_file()]
    assert len(sizes) < 200 and sum(sizes) < 20e6


def test_the_published_report_repeats_only_what_was_run_and_says_which_algorithm_holds():
    folder = ROOT / "results/published"
    report = (folder / "report/report.md").read_text()
    repeats = "".join(re.findall(r"To run it again:\n\n((?:    .*\n)+)", report))
    named = {name for names in re.findall(r" dataset=(\S+)", repeats) for name in names.split(",")}
    verdicts = pd.read_csv(folder / "report/verdicts.csv")
    assert {"kos", "fbis"} <= named and named.isdisjoint(["enron", "nytimes", "pubmed", "braincell"])
    opening = report.partition("\n|")[0]
    assert "mended" in opening and "The printed algorithm" in opening
    is_contradicted = (verdicts["role"] == "paper") & (verdicts["verdict"] == "contradicted")
    assert opening.count("Contradicted on") == verdicts["claim"][is_contradicted].nunique()
    assert "Lossless: no error" in report and "roughly" in (folder / "report/table3.md").read_text()


def test_datasets_that_lack_the_same_share_a_sweep():
    frame = runs_of(read_merged([ROOT / "results/published"], "heatmap"))[0].frame
    chosen = frame[frame["dataset_name"].isin(["wap", "k1b", "nytimes_1k"]) & (frame["method"] == "cabin")]
    _, own_file, sweep = (line[-1] for line in gaps({"heatmap": chosen}, "mine").rows)
    assert " +exp=heatmap dataset=file dataset.path=docword.nytimes_1k.txt.gz 'methods=[" in own_file
    assert " -m +exp=heatmap dataset=k1b,wap 'methods=[" in sweep and "run -m " not in own_file


def test_a_report_of_nothing_says_what_to_run(tmp_path):
    done = subprocess.run([sys.executable, "-m", "experiments.report"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "experiments.run" in done.stderr


def test_a_verdicts_commands_ask_for_the_cells_that_decided_it(tmp_path):
    np.save(tmp_path / "rows.npy", np.random.default_rng(0).integers(3, size=(30, 40)))
    data = ["+exp=rmse", "dataset=file", f"dataset.path={tmp_path}/rows.npy", "dataset.transpose=true", "exp.n_rows=20"]
    for words in (["method=cabin", "seeds=[1,4]"], ["method=density_only", "seed=4"]):
        request = request_for(*data, *words, "dims=[16,1000]", f"results_dir={tmp_path}")
        run_cells(request, Share(request.limits, 1, 1), JobSummary())
    frame = read_all(tmp_path)["rmse"][0].frame
    claim = controls(defaultdict(pd.DataFrame, rmse=frame), defaultdict(pd.DataFrame))[0]
    *commands, _ = rerun_commands(claim)
    assert all("dataset=file" in command for command in commands)
    requests = [request_for(*shlex.split(command)[3:], f"data_dir={tmp_path}") for command in commands]
    checksums = [prepare(request.dataset, tmp_path, request.cache_dir).info.checksum for request in requests]
    asked = {
        cell.key for request, checksum in zip(requests, checksums, strict=True) for cell in plan(request, checksum)
    }
    assert asked == {record.cell.key for record in frame["record"][frame["dim"] == 1000]} and len(asked) == 3


def test_the_commands_for_the_kmodes_package_time_it_on_every_seed_again(tmp_path):
    seeds = ["seeds=[0,1,2,3,4,5,20]", "time_kmodes_package=true", "kmodes_package_seeds=7"]
    run_here(tmp_path, "method=cabin_authors", "dim=1000", "k=5", "dataset.n_rows=20", *seeds, exp="clustering")
    (claim,) = (claim for claim in papers_claims(Selection.of(read_all(tmp_path))) if claim.name == "kmodes_speed")
    evidence, (finding,) = claim.evidence, claim.findings
    requests = [request_for(*shlex.split(line)[3:]) for line in _as_run(evidence, cells_behind(evidence, finding))]
    cells = [cell for request in requests for cell in plan(request, "checksum")]
    assert {cell.seed for cell in cells if cell.method.name == "cabin_authors_kmodes_package"} == {*range(6), 20}


def test_the_command_for_an_inconclusive_verdict_adds_what_it_lacks(tmp_path):
    def crossover():
        return accuracy_claims(defaultdict(pd.DataFrame, rmse=read_all(tmp_path)["rmse"][0].frame))[1]

    run_here(tmp_path, "methods=[cabin_authors,bcs_authors]", "dim=2000", "first_seed=5")
    (before,) = (claim := crossover()).findings
    (command,) = settling_commands(claim, before, before.judgement.seeds_to_settle, str(tmp_path))
    request = request_for(*shlex.split(command)[3:])
    run_cells(request, Share(request.limits, 1, 1), summary := JobSummary())
    assert before.judgement.verdict == "inconclusive" and summary.reused == 2
    assert [check.found.n for check in crossover().findings[0].judgement.checks] == [5, 5]


def test_a_run_on_the_kmodes_package_alone_is_judged_and_says_so(tmp_path):
    run_here(tmp_path, "exp.engine=kmodes", "method=cabin_authors", "dim=1000", "k=5", exp="clustering")
    (claim,) = (claim for claim in papers_claims(Selection.of(read_all(tmp_path))) if claim.name == "kmodes_speed")
    table, *_, rerun, _ = judged(claim, "", set(), "results").blocks
    assert "Run with exp.engine=kmodes." in table.rows[0][4] and "experiments.run" in rerun.lines[0]
