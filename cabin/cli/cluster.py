"""`cabin cluster`."""

from argparse import Namespace

import numpy as np

from cabin.cli.inputs import load
from cabin.cli.output import destination
from cabin.cli.status import progress, say
from cabin.clustering.agreement import adjusted_rand_index
from cabin.clustering.kmodes.fitting import MAX_ITER, best_run, space_of, unfinished


def run(arguments: Namespace) -> None:
    (loaded,) = load(arguments)
    if len(loaded.rows) < arguments.k:
        raise ValueError(f"{len(loaded.rows):,} rows are too few for {arguments.k:,} clusters. Lower -k.")
    with progress("Clustering"):
        found = best_run(
            space_of(loaded.rows), arguments.k, "k-modes++", arguments.restarts, MAX_ITER, arguments.seed or 0
        )
    if problem := unfinished(found):
        say(f"Warning: {problem}")
    sizes = ", ".join(map(str, np.bincount(found.labels)))
    say(f"Cluster sizes: {sizes}. Cost: {found.cost:,} differing {'values' if arguments.exact else 'bits'}.")
    if loaded.labels is not None:
        say(f"Adjusted Rand index against the labels: {adjusted_rand_index(loaded.labels, found.labels):.3f}.")
    with destination(arguments.output) as file:
        file.write(b"row\tcluster\n")
        file.writelines(b"%b\t%d\n" % line for line in zip(loaded.all_names(), found.labels.tolist(), strict=True))
