"""`cabin cluster`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

import cabin
from cabin.cli import plots
from cabin.cli.formatting import Named, Names
from cabin.cli.inputs import Loaded, load
from cabin.cli.output import say
from cabin.cli.tables import table_for
from cabin.clustering.agreement import adjusted_rand_index
from cabin.clustering.answers import Answers
from cabin.clustering.bottleneck.evidence import AUTO, NO_CLUSTERS, Evidence
from cabin.clustering.bottleneck.fitting import APART, Bottleneck
from cabin.clustering.bottleneck.masses import unit_rows
from cabin.clustering.bottleneck.search import N_INIT
from cabin.clustering.describing import Trait, describe_clusters
from cabin.clustering.spectral.fitting import Sphere, too_few_clusters
from cabin.clustering.spectral.halves import LEAST_AGREEMENT, weigh_by_halves
from cabin.data.calls import has_missing_calls
from cabin.data.rows import RowSet, name_of
from cabin.support.messages import first_few, warn

_METHOD_NAMES = {"bottleneck": "the information bottleneck", "kmodes": "k-modes", "spectral": "spectral clustering"}
# The other methods fail by filling one cluster beyond this.
_MOST_IN_ONE = 0.8


def _method(arguments: Namespace, rows: RowSet) -> str:
    if arguments.method == "auto":
        return "bottleneck" if rows.is_exact else "spectral"
    if arguments.method == "bottleneck" and not rows.is_exact:
        raise ValueError("--method bottleneck needs the data itself. For sketches, leave --method out.")
    return str(arguments.method)


def _show_choice(k: int, evidence: Sequence[Any]) -> None:
    for found in evidence:
        say(f"With k = {found.n_clusters}, {found}.{'  <- chosen' * (found.n_clusters == k)}")
    if k == 1:
        warn(NO_CLUSTERS)
    else:
        more = " It is the most that were tried, so more may do better." if k == evidence[-1].n_clusters else ""
        say(f"Chose {k} clusters.{more}")


def _by_other_method(method: str, rows: RowSet, k: int, arguments: Namespace) -> tuple[Any, np.ndarray]:
    """Fit an estimator. Also returns the labels that the next seed gives."""
    if rows.is_exact and arguments.skip_missing is None and has_missing_calls(rows):  # type: ignore[arg-type]
        warn("Here each missing call counts as a difference from a called one. Without --method they are skipped.")
    kind = cabin.KModes if method == "kmodes" else cabin.SpectralClustering
    starts = {"n_init": arguments.restarts} if arguments.restarts else {}
    seed = arguments.seed or 0
    model, again = (kind(k, random_state=start, **starts).fit(rows) for start in (seed, seed + 1))
    if isinstance(model, cabin.KModes):
        say(f"Cost: {model.cost_:,} differing {'values' if rows.is_exact else 'bits'}.")
    return model, again.labels_


def _describe(loaded: Loaded, labels: np.ndarray, answers: Answers | None) -> dict[int, list[Trait]]:
    rows, sample, _ = loaded
    traits = describe_clusters(labels, rows if rows.is_exact else None, rows.row_names, answers)
    if sample is not None:
        traits |= describe_clusters(labels[sample.numbers], sample.rows, sample.rows.row_names)
    for cluster, own in traits.items():
        say(f"Cluster {cluster}, of size {np.count_nonzero(labels == cluster):,}: {'; '.join(map(str, own))}")
    return traits


def _name_rows_apart(labels: np.ndarray, rows: RowSet, which: str) -> None:
    if len(apart := np.flatnonzero(labels == APART)):
        names = first_few([name_of(rows.row_names, row) for row in apart[:6]])
        say(f"{len(apart):,} of the {len(labels):,} {which} have too little to go on, and get cluster {APART}: {names}")


def _report_trust(labels: np.ndarray, agreement: float, method: str, evidence: Evidence | None) -> None:
    largest = np.bincount(labels[labels != APART]).max() / len(labels)
    facts = (
        f"Two runs from different starts agree with an ARI of {agreement:.2f}, "
        f"and the largest cluster has {largest:.0%} of the rows."
    )
    if evidence is not None:
        facts += f" With these clusters, {evidence}."
    if evidence is not None and not evidence.is_clear:
        warn(f"The data shows no clusters, so these may mean little. {facts}")
    elif method != "bottleneck" and largest > _MOST_IN_ONE:
        warn(f"These clusters may mean little. {facts} Try it without --method.")
    elif agreement < LEAST_AGREEMENT:
        warn(f"These clusters may mean little. {facts} -k auto compares other numbers of them.")
    else:
        say(facts)


def _score_against(classes: np.ndarray, labels: np.ndarray) -> None:
    if (known := classes != "").any():
        which = "" if known.all() else f" of the {known.sum():,} rows that have one"
        say(f"Adjusted Rand index against the labels{which}: {adjusted_rand_index(classes[known], labels[known]):.3f}.")


def run(arguments: Namespace) -> None:
    plots.check_name(arguments.plot)
    if arguments.relative and arguments.method == "kmodes":
        raise ValueError("k-modes has no relative distance. Leave out --relative, or --method.")
    loaded = load(arguments)
    rows, sample, classes = loaded[0]
    method = _method(arguments, rows)
    ks = AUTO if arguments.k == "auto" else arguments.k
    if len(rows) < (most := ks[0] if ks is AUTO else ks[-1]):
        raise ValueError(f"{len(rows):,} rows are too few for {most:,} clusters. Lower -k.")
    written = loaded[-1].rows
    table = table_for(arguments.output, ["row", "cluster"], len(written))
    say(f"Using {_METHOD_NAMES[method]} of the {'data' if rows.is_exact else 'sketches'}.")
    seed = arguments.seed or 0
    k = ks[0]
    data: Any = rows if sample is None else sample.rows
    if data.is_exact and (method == "bottleneck" or len(ks) > 1):
        bottleneck = Bottleneck(data, ks[-1], arguments.restarts or N_INIT, seed)
    if len(ks) > 1:
        k, tried = bottleneck.weigh(ks) if data.is_exact else weigh_by_halves(data, ks, seed)
        _show_choice(k, tried)
    evidence = None
    if method == "bottleneck":
        model: Any = bottleneck
        labels = bottleneck.fit(rows, k)
        if problem := too_few_clusters(labels, k):
            warn(problem)
        if len(ks) == 1 and k > 1:
            (evidence,) = bottleneck.weigh(ks)[1]
        agreement = adjusted_rand_index(labels[bottleneck.rows], bottleneck.second_opinion(k)) if k > 1 else 1
    else:
        model, again = _by_other_method(method, rows, k, arguments)
        labels = model.labels_
        agreement = adjusted_rand_index(labels, again)
    traits = _describe(loaded[0], labels, bottleneck.answers if method == "bottleneck" else None)
    _name_rows_apart(labels, rows, "rows")
    if k > 1:
        _report_trust(labels, agreement, method, evidence)
    if classes is not None:
        _score_against(classes, labels)
    if arguments.plot:
        if method == "bottleneck":
            points = unit_rows(bottleneck.points[:, : 2 * k + 1])
            shown = bottleneck.rows
        else:
            points = Sphere(rows, 2 * k + 1, np.random.default_rng(seed)).points
            shown = np.arange(len(rows))
        title = f"{len(rows):,} rows by {_METHOD_NAMES[method]}"
        plots.draw_clusters(points, shown, labels, traits, title, arguments.plot)
    if arguments.query:
        labels = model.predict(written)
        _name_rows_apart(labels, written, "new rows")
    table.write([[Named(Names(written.row_names, len(written)), np.arange(len(written))), labels]])
