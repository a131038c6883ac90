"""`cabin cluster`."""

from argparse import Namespace

import numpy as np
from sklearn.metrics import adjusted_rand_score

from cabin.cli.inputs import load
from cabin.cli.output import check_targets, count_rows, destination, name_cells
from cabin.cli.status import progress, say
from cabin.clustering.kmodes.estimator import KModes


def run(arguments: Namespace) -> None:
    check_targets(arguments)
    rows, labels = load(arguments)
    if count_rows(rows) < arguments.k:
        raise ValueError(f"{count_rows(rows):,} rows are too few for {arguments.k:,} clusters. Lower -k.")
    with progress("Clustering"):
        model = KModes(arguments.k, n_init=arguments.restarts, random_state=arguments.seed or 0).fit(rows)
    sizes = ", ".join(map(str, np.bincount(model.labels_)))
    say(f"Cluster sizes: {sizes}. Cost: {model.cost_:,} differing {'values' if arguments.exact else 'bits'}.")
    if labels is not None:
        say(f"Adjusted Rand index against the labels: {adjusted_rand_score(labels, model.labels_):.3f}.")
    with destination(arguments.output) as file:
        file.write(b"row\tcluster\n")
        file.writelines(b"%b\t%d\n" % line for line in zip(name_cells(rows), model.labels_.tolist(), strict=True))
