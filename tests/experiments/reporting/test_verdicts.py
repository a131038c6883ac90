"""Verdicts on made-up rows."""

import io

import numpy as np
import pandas as pd
import pytest

from experiments.planning.experiment import RMSE
from experiments.reporting.advice import best_method
from experiments.reporting.claims.accuracy import accuracy_claims
from experiments.reporting.claims.claim import PAPER
from experiments.reporting.claims.clusters import cluster_claims
from experiments.reporting.claims.speed import speed_claims
from experiments.reporting.claims.verdicts import Verdict
from experiments.reporting.contests import contest
from experiments.reporting.contradictions import contradictions
from experiments.reporting.overview import verdicts_csv
from tests.helpers.results import made_up, noisy

REPRODUCED, OTHER_SIZE, CONTRADICTED, INCONCLUSIVE, UNTESTED = Verdict
RIVALS = {"bcs": 20, "hlsh": 30, "fh": 20, "simhash": 90}
# At 3,000 dimensions on 1,500 rows, these are all that the paper can have had beside Cabin.
ON_NIPS = {"bcs": 0.2, "hlsh": 0.2, "fh": 0.6, "simhash": 0.2, "kt_fast": 0.1, "nnmf": 0.1}
TABLE_3 = {"cabin": 0.001} | {method: 0.001 * claimed["kos"] for method, claimed in PAPER["table3"].items()}


def claim_of(name, *parts):
    rows = pd.concat(parts, ignore_index=True)
    frames = dict.fromkeys(("rmse", "variance", "heatmap", "speed", "clustering"), pd.DataFrame())
    frames[rows["experiment"][0]] = rows
    claims = cluster_claims(rows) if name.startswith("clusters") else [*accuracy_claims(frames), *speed_claims(frames)]
    return next(claim for claim in claims if claim.name == name)


def judgement_of(name, *parts):
    return claim_of(name, *parts).findings[0].judgement


@pytest.mark.parametrize(
    ("claim", "experiment", "values", "options", "verdict"),
    [
        ("rmse_lowest", "rmse", noisy({"cabin": 19, **RIVALS}), {}, REPRODUCED),
        ("rmse_lowest", "rmse", noisy({"cabin": 21, **RIVALS}), {}, CONTRADICTED),
        ("rmse_lowest", "rmse", noisy({"cabin": 21, **RIVALS}, spread=0.2), {}, INCONCLUSIVE),
        ("rmse_lowest", "rmse", noisy({"cabin": 99, **RIVALS}, n_seeds=2), {}, INCONCLUSIVE),
        ("rmse_lowest", "rmse", noisy({"cabin": 1, "bcs": 20}), {}, INCONCLUSIVE),
        ("rmse_lowest", "rmse", noisy({"cabin": 99, "bcs": 20}), {}, CONTRADICTED),
        ("rmse_lowest", "rmse", noisy({"cabin": 99, **RIVALS}), {"dim": 100}, INCONCLUSIVE),
        ("rmse_lowest", "rmse", noisy({"cabin": 1, **RIVALS}), {"authors": False}, UNTESTED),
        ("crossover", "rmse", noisy({"cabin": 21, **RIVALS}), {"dim": 2000}, REPRODUCED),
        ("crossover", "rmse", noisy({"cabin": 19, **RIVALS}), {"dim": 2000}, CONTRADICTED),
        ("crossover", "rmse", noisy({"cabin": 19, **RIVALS}), {}, UNTESTED),
        ("heatmap_mae", "heatmap", noisy({"cabin": 1.9, **RIVALS}), {}, REPRODUCED),
        ("heatmap_mae", "heatmap", noisy({"cabin": 2.0, **RIVALS}), {}, INCONCLUSIVE),
        ("heatmap_mae", "heatmap", noisy({"cabin": 2.1, **RIVALS}), {}, OTHER_SIZE),
        ("heatmap_mae", "heatmap", noisy({"cabin": 21, **RIVALS}), {}, CONTRADICTED),
    ],
)
def test_verdicts_follow_the_intervals(claim, experiment, values, options, verdict):
    assert judgement_of(claim, made_up(experiment, values, **options)).verdict == verdict


def test_a_loss_at_a_size_of_our_own_choosing_is_another_size():
    won, lost = (made_up("rmse", noisy({"cabin": own, **RIVALS}), "nips", dim) for own, dim in ((9, 1000), (25, 3000)))
    assert judgement_of("rmse_lowest", won, lost).verdict == OTHER_SIZE


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, REPRODUCED),
        # The paper has 1.2×, and the two are level.
        ({"bcs": 0.00065}, REPRODUCED),
        ({"bcs": 0.00055}, INCONCLUSIVE),
        ({"bcs": 0.0003}, CONTRADICTED),
        ({"lsa": 0.002}, OTHER_SIZE),
        ({"lsa": 0.0009}, INCONCLUSIVE),
        ({"hlsh": 0.0011, "nnmf": 1500}, OTHER_SIZE),
        ({"hlsh": 0.003}, CONTRADICTED),
        ({"lsa": "dns"}, OTHER_SIZE),
        ({"lsa": "oom"}, INCONCLUSIVE),
    ],
)
def test_table_3_is_one_claim(changes, verdict):
    times = noisy({method: seconds for method, seconds in (TABLE_3 | changes).items() if not isinstance(seconds, str)})
    failures = {method: status for method, status in changes.items() if isinstance(status, str)}
    judgement = judgement_of("speed", made_up("speed", times | failures, cabin_authors_seconds=0.001))
    assert (judgement.verdict, len(judgement.checks)) == (verdict, 11)


def test_a_method_that_the_paper_could_not_run_contradicts_nothing_by_finishing():
    rows = made_up("speed", noisy({"cabin": 0.001, "vae": 9}), "nips", cabin_authors_seconds=0.001)
    (check,) = (check for check in judgement_of("speed", rows).checks if "VAE" in check.subject)
    assert (check.paper, check.verdict) == ("OOM", OTHER_SIZE)


@pytest.mark.parametrize(
    ("changes", "n_seeds", "verdict", "rank"),
    [
        ({}, 50, REPRODUCED, (2, 2)),
        ({"bcs": 0.5}, 50, CONTRADICTED, (3, 3)),
        ({"bcs": 0.5}, 49, INCONCLUSIVE, (1, 7)),
        ({"bcs": 0.4}, 50, INCONCLUSIVE, (2, 3)),
    ],
)
def test_a_rank_needs_its_seeds(changes, n_seeds, verdict, rank):
    rows = made_up("clustering", noisy({"cabin": 0.4, **ON_NIPS, **changes}, n_seeds, 0.1), "nips", 3000)
    judgement = judgement_of("clusters_top_two", rows)
    assert (judgement.verdict, judgement.deciding.found[1:3]) == (verdict, rank)


def test_a_rival_with_too_few_seeds_is_named_and_left_open():
    values = noisy({"cabin": 0.4, **ON_NIPS}, 60, 0.1) | {"nnmf": [0.99]}
    judgement = judgement_of("clusters_top_two", made_up("clustering", values, "nips", 3000, restart_ari=0.1))
    assert (judgement.verdict, judgement.deciding.found, judgement.seeds_to_settle) == (INCONCLUSIVE, (2, 2, 3, 60), 60)
    assert "NNMF (1 seed)" in judgement.notes[1] and "agrees with itself" in judgement.notes[2]


def test_a_seed_counts_only_if_it_has_every_k():
    lost, won = (noisy({**ON_NIPS, "cabin": own}, count, 0.1) for own, count in ((0.01, 50), (0.9, 3)))
    parts = made_up("clustering", lost, "nips", 3000), made_up("clustering", won, "nips", 3000, k=10)
    judgement = judgement_of("clusters_top_two", *parts)
    assert judgement.verdict == INCONCLUSIVE and "Cabin has 3 seeds" in judgement.notes[1]


def test_a_size_at_which_cabin_failed_stays_open():
    won = made_up("rmse", noisy({"cabin": 9, **RIVALS}))
    assert judgement_of("rmse_lowest", won, made_up("rmse", {"cabin": "error"}, dim=300)).verdict == INCONCLUSIVE


def test_the_seeds_that_are_asked_for_do_settle_it():
    def judged(n_seeds):
        values = {"cabin": 20 + np.resize([2, -2], n_seeds), **{rival: np.full(n_seeds, 21) for rival in RIVALS}}
        return judgement_of("rmse_lowest", made_up("rmse", values))

    assert judged(10).verdict == INCONCLUSIVE and judged(judged(10).seeds_to_settle).verdict == REPRODUCED
    assert judged(judged(10).seeds_to_settle // 3).verdict == INCONCLUSIVE


@pytest.mark.parametrize(
    ("n_lowest", "bias", "verdict"),
    [(90, 0, REPRODUCED), (52, 0, INCONCLUSIVE), (10, 0, CONTRADICTED), (10, 9, REPRODUCED)],
)
def test_the_variance_is_judged_on_many_pairs(n_lowest, bias, verdict):
    def errors(variances, mean):
        return {"pair_means": np.full(100, mean), "pair_variances": variances}

    values = dict.fromkeys(RIVALS, errors(np.where(np.arange(100) < n_lowest, 8.0, 2.0), bias))
    judgement = judgement_of("variance_lowest", made_up("variance", {"cabin": errors(np.full(100, 4.0), 0), **values}))
    assert judgement.verdict == verdict and judgement.deciding.found.estimate == (1 if bias else n_lowest / 100)


def test_the_authors_pipeline_decides_and_the_text_stands_beside_it():
    theirs, text = (made_up("rmse", noisy({"cabin": own, **RIVALS}), dim=2000, authors=own > 20) for own in (21, 15))
    (found,) = claim_of("crossover", theirs, text[text["method"] != "simhash"]).findings
    assert (found.judgement.verdict, found.beside.verdict) == (REPRODUCED, CONTRADICTED)


def test_a_verdict_rests_only_on_the_data_that_its_claim_is_about():
    parts = (made_up("heatmap", noisy({"cabin": 99, **RIVALS}), name) for name in ("kos", "braincell_part"))
    table = pd.read_csv(io.BytesIO(verdicts_csv([claim_of("heatmap_mae", *parts)])))
    assert list(table.columns) == ["claim", "dataset", "role", "verdict", "estimate", "low", "high", "n"]
    assert table[["dataset", "role", "verdict", "n"]].to_numpy().tolist() == [
        ["kos", "related", "contradicted", 10],
        ["braincell_part", "related", "contradicted", 10],
        ["braincell", "paper", "untested", 0],
    ]
    assert 1 < table["low"][0] < table["estimate"][0] < table["high"][0]


def test_contradictions_on_the_papers_data_come_first_and_related_data_accuses_nobody():
    def listed_with(error_on_kos):
        errors = {"nips": 19, "kos": error_on_kos}
        parts = (made_up("rmse", noisy({"cabin": own, **RIVALS}), name, dim=2000) for name, own in errors.items())
        return contradictions([claim_of("crossover", *parts)])

    (table,) = listed_with(19)
    assert [(line[1], line[3]) for line in table.rows] == [("KOS", "10"), ("(NIPS, related)", "10")]
    sentence, table = listed_with(21)
    assert sentence == "No claim is contradicted on the data that it is about."
    assert [line[1] for line in table.rows] == ["(NIPS, related)"]


@pytest.mark.parametrize(("stale", "label"), [("mine", "KOS"), ("bcs_authors", "KOS†")])
def test_a_users_stale_method_does_not_mark_the_papers_verdicts(stale, label):
    rows = made_up("rmse", noisy({"cabin": 19, "mine": 1, **RIVALS}), dim=2000)
    (found,) = claim_of("crossover", rows.assign(stale=rows["method"] == stale)).findings
    assert found.label == label


@pytest.mark.parametrize(("others", "n_listed"), [(["worm_genes"], 1), (["wap", "k1b", "classic3"], 0)])
def test_a_contradiction_on_other_data_is_listed_if_that_data_has_a_column_of_its_own(others, n_listed):
    parts = (made_up("rmse", noisy({"cabin": 19, **RIVALS}), name, dim=2000) for name in others)
    _, *tables = contradictions([claim_of("crossover", *parts)])
    assert sum(len(table.rows) for table in tables) == n_listed


@pytest.mark.parametrize(
    ("own", "outcome", "advised"),
    [
        (1, "won", "lowrank: surely first on 1 of 1"),
        (2, "inconclusive", "inconclusive"),
        (3, "lost", "minhash: surely"),
    ],
)
def test_the_contests_and_the_advice_keep_to_the_same_rule(own, outcome, advised):
    rows = made_up("neighbours", noisy({"lowrank": own, "parity": 9, "minhash": 2, "fsketch": 5}))
    assert contest(rows, RMSE)[0] == outcome and advised in best_method(rows, RMSE)
