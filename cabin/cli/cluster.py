"""`cabin cluster`."""

from argparse import Namespace

import numpy as np

from cabin.cli import plot
from cabin.cli.arguments import asks_for_sketch
from cabin.cli.inputs import Loaded, load
from cabin.cli.output import destination
from cabin.cli.scatter import draw_clusters
from cabin.cli.status import progress, say
from cabin.clustering.agreement import adjusted_rand_index
from cabin.clustering.kmodes.fitting import MAX_ITER, best_run, space_of, unfinished
from cabin.clustering.spectral.fitting import Sphere, cluster_spectrally, too_few_clusters
from cabin.clustering.traits import Trait, telling_traits
from cabin.data.categories import column_attributes
from cabin.data.profiles import Profiles
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.sketches.file import is_sketch_file
from cabin.sketches.sketches import Sketches

_RESTARTS, _TRAITS = 10, 4
# Below this agreement of two runs, or above this share in one of several clusters, the result is doubtful.
_LEAST_AGREEMENT, _MOST_SHARE = 0.5, 0.8
_NAMES = {"kmodes": "k-modes", "spectral": "spectral clustering"}


def _choose_method(arguments: Namespace) -> tuple[str, str]:
    """(the method, why). On the tuning sets no shape of table favoured k-modes: see docs/clusters.md."""
    if arguments.relative and arguments.method == "kmodes":
        raise ValueError("k-modes has no relative distance. Leave out --relative, or say --method spectral.")
    if arguments.relative or arguments.method != "auto":
        return ("spectral" if arguments.relative else arguments.method), "as asked"
    if is_sketch_file(arguments.file):
        return "kmodes", "since this is a sketch file"
    if arguments.exact or arguments.restarts or asks_for_sketch(arguments):
        return "kmodes", "since one of its flags is given"
    return "spectral", "since no flag asks for k-modes"


def _by_kmodes(arguments: Namespace, rows: Rows | Sketches, seeds: list[int]) -> list[np.ndarray]:
    space, restarts = space_of(rows), arguments.restarts or _RESTARTS
    found = [best_run(space, arguments.k, "k-modes++", restarts, MAX_ITER, seed) for seed in seeds]
    if problem := unfinished(found[0]):
        say(f"Warning: {problem}")
    say(f"Cost: {found[0].cost:,} differing {'values' if isinstance(rows, Rows) else 'bits'}.")
    return [run.labels for run in found]


def _spectrally(arguments: Namespace, rows: Rows | Sketches, seed: int, warns: bool) -> np.ndarray:
    found = cluster_spectrally(rows, arguments.k, arguments.restarts or _RESTARTS, seed)
    if warns and (problem := too_few_clusters(found, arguments.k)):
        say(f"Warning: {problem}")
    return found.labels


def _trait_text(trait: Trait, names: dict[int, str], texts: dict[int, str], reading: Reading) -> str:
    name = names.get(trait.attribute, str(trait.attribute))
    if name.isdecimal():
        name = f"column {name}"
    if trait.category:
        unnamed = "a genotype of longer alleles" if reading.sites_digest is not None else trait.category
        what = f"{name} = {texts.get(trait.category, unnamed)}"
    elif reading.has_consensus:
        what = f"{name} is not the {'consensus' if reading.consensus else 'reference'}"
    else:
        what = f"has {name}"
    return f"{what} ({trait.inside:.0%} against {trait.outside:.0%})"


def _descriptions(loaded: Loaded, labels: np.ndarray, n_clusters: int) -> list[str]:
    if loaded.described is None:
        # Sketches do not say what was in a row.
        members = (np.flatnonzero(labels == cluster)[:_TRAITS] for cluster in range(n_clusters))
        return [f"such as {', '.join(map(loaded.names.text, rows))}" for rows in members]
    sample, texts = loaded.described
    rows = sample.rows
    if rows.columns is None:
        names = dict(enumerate(sample.data.column_names or ()))
    else:
        names = dict(zip(column_attributes(rows.columns).tolist(), rows.columns, strict=True))
    if rows.reading.consensus is not None:
        names = {site: f"site {site + 1}" for site in np.unique(rows.attributes).tolist()}
    found = telling_traits(rows, labels[sample.row_numbers], n_clusters, _TRAITS)
    return [
        "; ".join(_trait_text(trait, names, texts, rows.reading) for trait in traits) or "nothing stands out"
        for traits in found
    ]


def _say_how_far_to_trust(method: str, labels: np.ndarray, again: np.ndarray, k: int) -> None:
    agreement, largest = adjusted_rand_index(labels, again), np.bincount(labels).max() / len(labels)
    facts = (
        f"Two runs from different starts agree with an ARI of {agreement:.2f}, "
        f"and the largest cluster has {largest:.0%} of the rows."
    )
    if k > 1 and (agreement < _LEAST_AGREEMENT or largest > _MOST_SHARE):
        other = "spectral" if method == "kmodes" else "kmodes"
        facts = f"Warning: these clusters may mean little. {facts} Try --method {other}, or another -k."
    say(facts)


def _say_agreement_with(classes: np.ndarray, labels: np.ndarray) -> None:
    known = classes != ""
    if known.any():
        which = "" if known.all() else f" of the {known.sum():,} rows that have one"
        say(f"Adjusted Rand index against the labels{which}: {adjusted_rand_index(classes[known], labels[known]):.3f}.")


def run(arguments: Namespace) -> None:
    if arguments.plot:
        plot.check_name(arguments.plot)
    arguments.method, why = _choose_method(arguments)
    (loaded,) = load(arguments)
    rows, seeds = loaded.rows, [arguments.seed or 0, (arguments.seed or 0) + 1]
    assert not isinstance(rows, Profiles)
    if len(rows) < arguments.k:
        raise ValueError(f"{len(rows):,} rows are too few for {arguments.k:,} clusters. Lower -k.")
    say(f"Using {_NAMES[arguments.method]}, {why}.")
    with progress("Clustering"):
        if arguments.method == "kmodes":
            labels, again = _by_kmodes(arguments, rows, seeds)
        else:
            labels, again = (_spectrally(arguments, rows, seed, warns=seed == seeds[0]) for seed in seeds)
    sizes = np.bincount(labels)
    for cluster, (size, text) in enumerate(zip(sizes, _descriptions(loaded, labels, len(sizes)), strict=True)):
        if size:
            say(f"Cluster {cluster}, of size {size:,}: {text}")
    _say_how_far_to_trust(arguments.method, labels, again, arguments.k)
    if loaded.labels is not None:
        _say_agreement_with(loaded.labels, labels)
    if arguments.plot:
        points = Sphere(rows, 2 * arguments.k + 1, np.random.default_rng(seeds[0])).points
        draw_clusters(points, labels, f"{len(rows):,} rows by {_NAMES[arguments.method]}", arguments.plot)
    with destination(arguments.output) as file:
        file.write(b"row\tcluster\n")
        file.writelines(b"%b\t%d\n" % line for line in zip(loaded.all_names(), labels.tolist(), strict=True))
