"""`cabin cluster`."""

from argparse import Namespace

import numpy as np

from cabin.cli import plots
from cabin.cli.formatting import Named, Names
from cabin.cli.inputs import load
from cabin.cli.output import say
from cabin.cli.tables import table_for
from cabin.clustering.checking import METHOD_NAMES, cluster_twice, report_trust
from cabin.clustering.describing import describe_clusters
from cabin.clustering.spectral.fitting import Sphere
from cabin.data.calls import has_missing_calls
from cabin.support.messages import warn


def run(arguments: Namespace) -> None:
    plots.check_name(arguments.plot)
    # On the tuning sets no shape of table favoured k-modes: see docs/accuracy.md.
    method = "spectral" if arguments.method == "auto" else arguments.method
    if arguments.relative and method == "kmodes":
        raise ValueError("k-modes has no relative distance. Leave out --relative, or say --method spectral.")
    rows, sample, classes = load(arguments)[0]
    k, seed = arguments.k, arguments.seed or 0
    if len(rows) < k:
        raise ValueError(f"{len(rows):,} rows are too few for {k:,} clusters. Lower -k.")
    table = table_for(arguments.output, ["row", "cluster"], len(rows))
    if rows.is_exact and arguments.skip_missing is None and has_missing_calls(rows):
        warn("Here each missing call counts as a difference from a called one. `cabin link` skips them.")
    say(f"Using {METHOD_NAMES[method]} of the {'data' if rows.is_exact else 'sketches'}.")
    labels, again = cluster_twice(rows, method, k, arguments.restarts, seed)
    sizes = np.bincount(labels)
    for cluster, traits in describe_clusters(labels, sample, rows.row_names).items():
        say(f"Cluster {cluster}, of size {sizes[cluster]:,}: {'; '.join(map(str, traits))}")
    report_trust(labels, again, method, k, classes)
    if arguments.plot:
        points = Sphere(rows, 2 * k + 1, np.random.default_rng(seed)).points
        plots.draw_clusters(points, labels, f"{len(rows):,} rows by {METHOD_NAMES[method]}", arguments.plot)
    table.write([[Named(Names(rows.row_names, len(rows)), np.arange(len(rows))), labels]])
