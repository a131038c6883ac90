"""A researcher's own method, metric and experiment, as the manual writes them."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import cabin_experiments
from baselines.method import Embedding, Method
from baselines.tuning import with_tuning
from cabin.exact import hamming
from experiments.planning.arguments import check_arguments, with_flags_last
from experiments.planning.quoting import quoted_for_hydra
from experiments.records.results import read_experiment
from experiments.running.forecast import forecast
from experiments.running.summary import conclude
from experiments.support.messages import UserError
from tests.helpers.files import ROOT
from tests.helpers.harness import TINY, environment, request_for, run, run_here, table
from tests.helpers.manual import code_blocks

GUIDE, REFERENCE = ROOT / "docs/your-paper.md", ROOT / "docs/extending.md"
METHOD = code_blocks(GUIDE, "python")[0]
ERRORS = """import numpy as np
def mean_error(estimates, exact):
    return np.abs(estimates - exact).sum() / (exact.size - len(exact))
def broken(estimates, exact):
    return 1 / 0
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def python(folder, *words):
    done = subprocess.run([sys.executable, *words], cwd=folder, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_guide_from_the_command_line(tmp_path):
    (settings,) = code_blocks(GUIDE, "yaml")
    write(tmp_path, {"mine.py": METHOD, "own.py": ERRORS, "myconf/method/mine.yaml": settings})
    words = ["+exp=rmse", "--config-dir", "myconf", *TINY, "-m", "methods=[mine,cabin]", "method.width=1,2", "dim=64"]
    words += ["seeds=3", "metrics=[own.mean_error]"]
    assert "12 cells: 12 ok. 3 were already" in run(tmp_path, *words).stdout
    rows = table(tmp_path / "results/rmse/synthetic")
    np.testing.assert_allclose(rows["mean_error"], rows["mae"], rtol=1e-5)
    assert set(rows["method.width"].dropna()) == {1, 2} and set(rows["colour"].dropna()) == {"#008080"}

    write(tmp_path, {"myconf/method/mine.yaml": settings.replace("My sketch", "50% of $mine")})
    write(tmp_path, {"mine.py": METHOD.replace('"Mine"', '"Other"')})
    assert "12 were already" in run(tmp_path, *words).stdout
    printed = python(tmp_path, "-m", "experiments.compare", "measure=mean_error", "results_dir=results,published")
    assert "lower is better" in printed and "too few datasets" in printed
    assert r"\textbf{50\% of \$mine (width=2)}" in (tmp_path / "results/compare/compare.tex").read_text()
    means = pd.read_csv(tmp_path / "results/compare/compare.csv").set_index("method")["mean"]
    assert means["cabin"] == pytest.approx(rows["mae"][rows["method"] == "cabin"].mean()) and len(means) == 3

    write(tmp_path, {"own.py": ERRORS.replace("return np", "return 2 * np")})
    assert "metric" in python(tmp_path, "-c", "import cabin_experiments as c; print({*c.results().stale_because})")
    assert run(tmp_path, *words[:-1], "metrics=[own.broken]").returncode == 1
    assert set(table(tmp_path / "results/rmse/synthetic")["status"]) == {"ok"}
    run(tmp_path, *words)
    rows = table(tmp_path / "results/rmse/synthetic")
    np.testing.assert_allclose(rows["mean_error"], 2 * rows["mae"], rtol=1e-5)
    assert not rows["stale"].any()


def test_a_notebooks_class_resumes_until_what_it_uses_is_edited(tmp_path):
    cells = f"""{METHOD.replace("self.scale *", "FACTOR * self.scale *")}\n{ERRORS}
import cabin_experiments, pandas as pd, sys
FACTOR = int(sys.argv[1])
X = np.random.default_rng(0).poisson(0.3, (40, 90))
data = {{"counts": X, "words": pd.DataFrame(X).map(lambda count: "abcdef"[count] * 3).add_prefix("q")}}
table = cabin_experiments.run("rmse", dataset=data, methods=[Mine], metrics=[mean_error], dim=16, seeds=1)
assert not cabin_experiments.results()["stale"].any() and table["mean_error"].notna().all()
print(table[["method", "dataset", "n_rows"]].values.tolist())
"""
    first, again, edited = (python(tmp_path, "-c", "\n" * shift + cells, factor) for shift, factor in enumerate("112"))
    assert "0 were already" in first and "2 were already" in again and "0 were already" in edited
    assert "[['mine', 'counts', 40], ['mine', 'words', 40]]" in edited


def test_an_experiment_of_ones_own(tmp_path):
    measure, declaration = code_blocks(REFERENCE, "python")
    settings = code_blocks(REFERENCE, "yaml")[-1]
    write(tmp_path, {"largest/measure.py": measure, "largest/__init__.py": declaration, "c/exp/largest.yaml": settings})
    done = run(tmp_path, "+exp=largest", *TINY, "dim=64", "seeds=3", "methods=[cabin,bcs]", "--config-dir=c")
    assert "Largest error on synthetic" in done.stdout and "largest_largest_error.png" in done.stdout, done.stderr
    assert "Largest error at 64" in python(tmp_path, "-m", "experiments.compare", "experiment=largest")
    python(tmp_path, "-m", "experiments.report")
    assert "The worst pair" in (tmp_path / "results/report/report.html").read_text()


def test_the_papers_figures_from_the_published_run(tmp_path):
    python(tmp_path, "-m", "experiments.paper", "results_dir=published", "datasets=[kos]", "output_dir=out")
    expected = {f"figure{number}.{kind}" for number in range(2, 13) for kind in ("png", "pdf", "tex")}
    expected |= {f"table{number}.{kind}" for number in (1, 3, 4) for kind in ("csv", "md", "tex")}
    assert {path.name for path in (tmp_path / "out").iterdir()} == expected
    for path in [*tmp_path.glob("out/*.tex"), *ROOT.glob("results/published/report/*.tex")]:
        text = path.read_text()
        assert f":{path.stem}}}" in text and not re.search(r"(Figure|Table)s? \d|hline", text), path


def test_the_forecast_counts_what_is_missing(tmp_path):
    words = ["methods=[cabin,bcs]", "seeds=2"]
    request = request_for("+exp=rmse", *TINY, "dims=[16]", f"results_dir='{tmp_path}'", *words)
    assert forecast(request, set())[0] == 4
    run_here(tmp_path, "methods=[cabin]")
    assert forecast(request, set())[0] == 3
    run_here(tmp_path, *words)
    assert forecast(request, set()) == (0, 0)


def test_the_named_figure_shows_the_methods_that_were_run(tmp_path, capsys):
    run_here(tmp_path, "methods=[cabin,bcs,hlsh,fh,simhash,density_only]")
    conclude([run_here(tmp_path, "methods=[oddsketch]")[0]], merge=False)
    assert re.findall(r"Figure: .*/(.*)", capsys.readouterr().out) == ["figure3_ours.png"]


@dataclass
class Scaled(Method):
    factor: float = 5

    label = "Scaled"
    output = "categories"

    def reduce(self, X, labels):
        self.n_learned = (X if self.training is None else self.training).shape[0]
        return Embedding.of_categories(X)

    def distances(self, embedding):
        return self.factor * hamming(embedding.values)


def test_tuning_finds_the_best_value_on_training_rows(corpus):
    X = corpus.matrix[:20]
    method = with_tuning(Scaled, {"factor": [0.5, 1, 2]}, dim=X.shape[1], seed=0)
    method.training = corpus.matrix[20:50]
    embedding = method.embed(X)
    assert (embedding.details, method.n_learned) == ({"tuned": "factor=1"}, 30)
    np.testing.assert_array_equal(method.distances(embedding), hamming(X))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("+exp.k=100", "no key exp.k"),
        ("+dimm=3", "Did you mean dim"),
        ("+limits.hours=3", "no key limits.hours"),
        ("dataset=kos +dataset.rows=3", "no key dataset.rows"),
        ("method=parity method.cell_bit=3", "Did you mean cell_bits"),
        ("methods=[cabin] method.cell_bits=3", "no key method.cell_bits"),
        ("force=maybe", "force is not valid"),
        ("metrics=[nowhere.f]", "cannot be imported"),
        ("method=cabin method.colour=blurple", "colour blurple"),
    ],
)
def test_unknown_keys_and_values_are_refused(words, message):
    with pytest.raises(UserError, match=message):
        request_for("+exp=rmse", *quoted_for_hydra(words.split()))


def test_flags_may_stand_anywhere_and_a_launcher_names_its_extra(monkeypatch):
    assert with_flags_last(["a=1", "--cfg", "job", "b=2", "-m", "c=3"]) == ["a=1", "b=2", "c=3", "--cfg", "job", "-m"]
    monkeypatch.setattr("experiments.planning.arguments.find_spec", lambda name: None)
    with pytest.raises(UserError, match=r"cabin-sketch\[slurm\]"):
        check_arguments(["+exp=rmse", "hydra/launcher=submitit_slurm"])


def test_a_version_2_record_opens_whole_with_its_definitions(tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/records_v2", tmp_path / "results")
    (stored,) = (json.loads(path.read_bytes()) for path in folder.glob("rmse/*/records/*.json"))
    (record,) = read_experiment(folder, "rmse")["record"]
    assert record.stored() == stored | {"traits": stored["traits"] | {"label": "Relabelled"}}
    assert cabin_experiments.results(folder)["spearman"].item() == stored["measures"]["spearman"]
