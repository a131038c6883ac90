import argparse
import csv
import io

import numpy as np
import pandas as pd
import pytest
from hydra import compose, initialize_config_dir
from hydra._internal.utils import get_args_parser
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import cabin_experiments
from experiments.datasets.prepare import prepare
from experiments.datasets.settings import built_in
from experiments.figures.cell_tables import times
from experiments.figures.tables import Table
from experiments.measures.accuracy import Truth
from experiments.measures.partitions import agreement
from experiments.planning.arguments import check_arguments, help_as_text
from experiments.planning.methods import build_method
from experiments.planning.plans import plan
from experiments.planning.quoting import parsed, quoted_for_hydra
from experiments.planning.request import parse_request
from experiments.running.summary import conclude
from experiments.support.messages import UserError
from experiments.support.paths import CONF, config_names
from tests.helpers import truth
from tests.helpers.harness import TINY, request_for, run, run_here, table


def test_rmse_end_to_end_from_python_in_another_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    returned = cabin_experiments.run("rmse", *TINY, dims=[32, 64], seeds=2, limits={"seconds": 77})
    folder, printed = tmp_path / "results/rmse/synthetic", capsys.readouterr().out
    pd.testing.assert_frame_equal(returned, pd.read_csv(folder / "results.csv"))
    pd.testing.assert_frame_equal(returned, cabin_experiments.results().drop(columns="experiment"))
    assert set(returned["limit_seconds"]) == {77}
    assert "RMSE on synthetic (generated)" in printed
    assert str(folder) in printed
    assert set(table(folder)["status"]) == {"ok"}
    assert (folder / "figure3.pdf").read_bytes().startswith(b"%PDF")
    assert [path.name for path in tmp_path.iterdir()] == ["results"]


def test_a_summary_says_why_one_seed_decides_nothing_and_has_no_empty_table(tmp_path, capsys):
    assert conclude([run_here(tmp_path, "methods=[bcs,fh]", exp="heatmap")[0]], merge=False) == 0
    printed = capsys.readouterr().out
    assert "inconclusive among" in printed and "since a comparison needs 3 seeds." in printed
    assert "Nanoseconds" not in printed


def test_python_gets_the_published_results_and_plain_refusals(tmp_path):
    published = cabin_experiments.results("published", "heatmap")
    assert {"kos", "cabin"} <= {*published["dataset"], *published["method"]}
    with pytest.raises(ValueError, match="Did you mean kos"):
        cabin_experiments.run("rmse", dataset="koss")
    with pytest.raises(ValueError, match="no records"):
        cabin_experiments.results(tmp_path)


def test_a_files_options_are_spelled_as_keys(tmp_path):
    (tmp_path / "odd.csv").write_text("a;b,c\n1;2,3\n4;5,6\n")
    request = request_for("+exp=rmse", "dataset=file", "dataset.path=odd.csv", "dataset.fold=true")
    with pytest.raises(UserError, match=r"Say which with dataset\.separator\."):
        prepare(request.dataset, tmp_path, tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dataset=kos", "Name an experiment.*\n.*heatmap"),
        ("exp=rmse", "Name an experiment"),
        ("+exp=rsme", "Did you mean rmse"),
        ("+exp=rmse method=cabbin", "Did you mean cabin.*\n.*simhash"),
        ("-m +exp=rmse dataset=kos,enrom", "Did you mean enron"),
        ("+exp=rmse method=mine", "your own needs --config-dir"),
        ("+exp=rmse methods=[parity,cabin] method.cell_bits=2,3", "Add -m"),
        ("+exp=rmse dim=0", "whole number from 1"),
    ],
)
def test_slips_list_what_is_valid(arguments, message):
    with pytest.raises(UserError, match=message):
        check_arguments(arguments.split())


@pytest.mark.parametrize("argument", ["dimm=5", "limits.seconds=-1", "dataset=file"])
def test_slips_print_no_traceback(tmp_path, argument):
    done = run(tmp_path, "+exp=rmse", argument)
    assert done.returncode
    assert argument.partition("=")[0] in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("profile", config_names("profile"))
@pytest.mark.parametrize("exp", config_names("exp"))
def test_every_experiment_has_a_plan_and_hydra_can_show_its_values(exp, profile):
    with initialize_config_dir(str(CONF), version_base="1.3"):
        config = compose("config", [f"+exp={exp}", f"profile={profile}"])
    assert plan(parse_request(config), "checksum")
    # As --cfg job --resolve does.
    OmegaConf.resolve(config)
    assert "${" not in OmegaConf.to_yaml(config)


def test_every_dataset_and_method_composes():
    for dataset in config_names("dataset"):
        assert built_in(dataset).name in (dataset, None)
    methods = request_for("+exp=rmse", f"methods=[{','.join(config_names('method'))}]").methods
    assert [(method.name, build_method(method, 8, 0).dim) for method in methods] == [
        (name, 8) for name in config_names("method")
    ]
    limits = request_for("+exp=speed", "profile=paper").limits
    assert (limits.seconds, limits.memory_gb) == (20 * 3600, 32)


def test_scores_match_brute_force(corpus):
    X = corpus.matrix[:60]
    exact = truth.hamming(X.toarray())
    noise = np.random.default_rng(0).normal(1, 5, exact.shape)
    estimates = (exact + np.tril(noise, -1) + np.tril(noise, -1).T).astype(np.float32)
    errors = (estimates - exact)[np.triu_indices(60, 1)]
    hits = 0
    for row in range(60):
        others = np.delete(np.arange(60), row)
        found = others[np.argsort(estimates[row, others])[:10]]
        hits += (exact[row, found] <= np.sort(exact[row, others])[9]).sum()
    expected = [np.sqrt(np.mean(errors**2)), np.abs(errors).mean(), errors.mean(), hits / 600]
    assert list(Truth.of(X).score(estimates).values()) == pytest.approx(expected, rel=1e-5)


def test_purity_and_its_inverse_differ():
    scores = agreement(np.array([0, 0, 1, 1]), np.zeros(4, int))
    assert (scores["purity"], scores["inverse_purity"], scores["ari"]) == (0.5, 1, 0)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 6)), min_size=1, max_size=40))
def test_agreement_is_scikit_learns(pairs):
    truth, found = np.array(pairs).T
    scores = agreement(truth.astype(np.uint8), found)
    assert scores["nmi"] == pytest.approx(normalized_mutual_info_score(truth, found), abs=1e-9)
    assert scores["ari"] == pytest.approx(adjusted_rand_score(truth, found), abs=1e-9)


def test_ratios_get_two_significant_digits():
    assert list(map(times, (1_380_761, 0.6503, 9.97, 0.0021))) == ["1,400,000×", "0.65×", "10×", "0.0021×"]


def test_users_text_stays_text_in_tables():
    shown = Table("<b>&", ["name"], [["=1+1"], [r"\input{x}_$|<i>"]])
    assert list(csv.reader(io.StringIO(shown.csv().decode())))[1] == ["'=1+1"]
    assert r"\textbackslash{}input\{x\}\_\$" in shown.latex()
    assert r"\|\<i\>" in shown.markdown()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("method=[cabin,bcs]", r"'methods=\[cabin,bcs\]', or -m method=cabin,bcs"),
        ("method=glob(*)", "Add -m"),
        ("-m method=glob(zz*)", "matches nothing"),
        ("-m methods=glob(*)", "glob.. works for"),
        ("--config-dir absent", "not a folder"),
    ],
)
def test_slips_in_lists_and_sweeps(arguments, message):
    with pytest.raises(UserError, match=message):
        check_arguments(["+exp=rmse", *arguments.split()])


def test_a_results_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = run(tmp_path, "-m", "+exp=rmse", "results_dir=file/results")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "results_dir=FOLDER" in done.stderr


def test_hydras_help_passes_the_check_of_python_3_14(monkeypatch):
    add_argument = argparse.ArgumentParser.add_argument

    def checking(parser, *names, **options):
        action = add_argument(parser, *names, **options)
        if action.help and not isinstance(action.help, str):
            raise ValueError("badly formed help string")
        return action

    monkeypatch.setattr(argparse.ArgumentParser, "add_argument", checking)
    with pytest.raises(ValueError, match="badly formed"):
        get_args_parser()
    with help_as_text():
        assert "shell completion" in get_args_parser().format_help()


@pytest.mark.parametrize(
    "name",
    [
        "données.csv",
        "survey (1), final.csv",
        "a,b.csv",
        "[old] it's.csv",
        "year=2020",
        "2024",
        '"x" ${y} \\z',
        " #1 & 2",
    ],
)
@pytest.mark.parametrize("flags", [[], ["-m"]])
def test_any_path_reaches_the_request_as_typed(tmp_path, monkeypatch, name, flags):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).touch()
    *_, argument = quoted_for_hydra([*flags, f"dataset.path={name}"])
    assert request_for("+exp=rmse", "dataset=file", argument).dataset.path == name


def test_names_and_homes_reach_it_too(monkeypatch):
    monkeypatch.setenv("HOME", "/home/someone")
    typed = ["dataset.path=~/absent (1), é.csv", "dataset.label_column=catégorie", "dataset.drop=[âge,3,'a, b']"]
    request = request_for(*quoted_for_hydra(["+exp=rmse", "dataset=file", *typed, "cache_dir=${results_dir}/c"]))
    assert request.dataset.path == "/home/someone/absent (1), é.csv" and request.cache_dir == request.results_dir / "c"
    assert [request.dataset.given[key] for key in ("label_column", "drop")] == ["catégorie", ["âge", 3, "a, b"]]


@pytest.mark.parametrize(
    ("typed", "paths"),
    [
        ([r"results_dir=my\ out\(1\)"], ["my out(1)"]),
        (["-m", r"dataset.path=a\,b.csv,c.csv"], ["a,b.csv", "c.csv"]),
        (["-m", "results_dir=out (1), final"], ["out (1), final"]),
        (["results_dir=a,b"], ["a,b"]),
    ],
)
def test_hydras_own_escapes_and_sweeps_still_work(typed, paths):
    override = parsed(quoted_for_hydra(typed)[-1])
    values = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    assert [getattr(value, "text", value) for value in values] == paths
