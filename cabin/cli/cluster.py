"""`cabin cluster`."""

from argparse import Namespace

import numpy as np

from cabin.cli import plots
from cabin.cli.arguments import asks_for_sketch
from cabin.cli.formatting import Names
from cabin.cli.inputs import load
from cabin.cli.output import destination, say
from cabin.clustering.checking import METHOD_NAMES, cluster_twice, report_trust
from cabin.clustering.describing import describe_clusters
from cabin.clustering.spectral.fitting import Sphere
from cabin.sketches.file import SKETCH_FILE

_RESTARTS = 10


def _choose_method(arguments: Namespace) -> tuple[str, str]:
    """(the method, why). On the tuning sets no shape of table favoured k-modes: see docs/accuracy.md."""
    if arguments.relative and arguments.method == "kmodes":
        raise ValueError("k-modes has no relative distance. Leave out --relative, or say --method spectral.")
    if arguments.relative or arguments.method != "auto":
        return ("spectral" if arguments.relative else arguments.method), "as asked"
    if SKETCH_FILE.recognises(arguments.file):
        return "kmodes", "since this is a sketch file"
    if arguments.exact or arguments.restarts or asks_for_sketch(arguments):
        return "kmodes", "since one of its flags is given"
    return "spectral", "since no flag asks for k-modes"


def run(arguments: Namespace) -> None:
    plots.check_name(arguments.plot)
    arguments.method, why = _choose_method(arguments)
    rows, sample, classes = load(arguments)[0]
    method, k, seed = arguments.method, arguments.k, arguments.seed or 0
    if len(rows) < k:
        raise ValueError(f"{len(rows):,} rows are too few for {k:,} clusters. Lower -k.")
    say(f"Using {METHOD_NAMES[method]}, {why}.")
    labels, again = cluster_twice(rows, method, k, arguments.restarts or _RESTARTS, seed)
    sizes = np.bincount(labels)
    for cluster, traits in describe_clusters(labels, sample, rows.row_names).items():
        say(f"Cluster {cluster}, of size {sizes[cluster]:,}: {'; '.join(map(str, traits))}")
    report_trust(labels, again, method, k, classes)
    if arguments.plot:
        points = Sphere(rows, 2 * k + 1, np.random.default_rng(seed)).points
        plots.draw_clusters(points, labels, f"{len(rows):,} rows by {METHOD_NAMES[method]}", arguments.plot)
    with destination(arguments.output) as file:
        file.write(b"row\tcluster\n")
        names = Names(rows.row_names)
        file.writelines(b"%b\t%d\n" % (names[row], cluster) for row, cluster in enumerate(labels.tolist()))
