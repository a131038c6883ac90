"""`cabin link`."""

from argparse import Namespace
from collections import Counter

import numpy as np

from cabin.cli.inputs import Loaded, load
from cabin.cli.names import Names
from cabin.cli.output import destination
from cabin.cli.previous import Previous, read_previous
from cabin.cli.status import progress, say
from cabin.clustering.linkage.groups import Groups, link
from cabin.clustering.linkage.naming import first_free_number, keep_names
from cabin.clustering.linkage.tree import Edges, newick, spanning_tree
from cabin.sketches.sketches import Sketches
from cabin.support.messages import as_text, first_few


def _linked(arguments: Namespace, loaded: Loaded) -> tuple[np.ndarray, Edges | None]:
    assert not isinstance(loaded.rows, Sketches)
    with progress("Linking") as update:
        if not arguments.tree:
            return link(loaded.source(), arguments.thresholds, update), None
        edges = spanning_tree(loaded.source(), loaded.rows.n_columns, update)
    groups = Groups(len(loaded.rows), arguments.thresholds)
    groups.join(*edges)
    return groups.labels(), edges


def _earlier_places(arguments: Namespace, loaded: Loaded, previous: Previous) -> list[int | None]:
    names = [as_text(loaded.names.text(row)) for row in range(len(loaded.rows))]
    if repeated := [repr(name) for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"--previous matches rows by name, but several are called {first_few(repeated)}. Rename them.")
    places = [previous.places.get(name) for name in names]
    n_known = len(places) - places.count(None)
    if not n_known:
        raise ValueError(f"No row of {arguments.file} is in {arguments.previous}. Give the old rows with the new ones.")
    say(f"Rows: {n_known:,} as before, {len(places) - n_known:,} new, {len(previous.places) - n_known:,} gone.")
    if not loaded.names.are_given:
        say("Warning: the rows have no names, so they are matched by position. New ones must come last.")
    return places


def _kept_names(threshold: int, labels: list[int], before: list[str], places: list[int | None]) -> list[str]:
    earlier = [None if place is None else before[place] or None for place in places]
    naming = keep_names(labels, earlier, first_free_number(before, len(before)))
    for name, absorbed in naming.merges.items():
        say(f"At {threshold}, merged into group {name}: {', '.join(absorbed)}.")
    for name, parts in naming.splits.items():
        say(f"At {threshold}, group {name} split. Its rows are now in: {', '.join(parts)}.")
    return naming.names


def _say_sizes(threshold: int, labels: np.ndarray) -> None:
    sizes = np.bincount(labels)
    say(f"At {threshold}, groups: {len(sizes):,}; of several rows: {(sizes > 1).sum():,}; largest: {sizes.max():,}.")


def run(arguments: Namespace) -> None:
    previous = read_previous(arguments.previous) if arguments.previous else Previous({}, {})
    if arguments.previous and previous.groups.keys().isdisjoint(arguments.thresholds):
        had = ",".join(map(str, previous.groups))
        raise ValueError(f"{arguments.previous} has none of these thresholds. Say --thresholds {had}.")
    (loaded,) = load(arguments)
    places = _earlier_places(arguments, loaded, previous) if arguments.previous else []
    all_labels, edges = _linked(arguments, loaded)
    columns = []
    for threshold, labels in zip(arguments.thresholds, all_labels.T, strict=True):
        _say_sizes(threshold, labels)
        if threshold in previous.groups:
            columns.append(Names(_kept_names(threshold, labels.tolist(), previous.groups[threshold], places)))
            continue
        if arguments.previous:
            say(f"At {threshold}, all names are new: {arguments.previous} does not have that threshold.")
        columns.append(Names(labels + 1))
    with destination(arguments.output) as file:
        file.write(b"\t".join([b"row", *(b"%d" % threshold for threshold in arguments.thresholds)]) + b"\n")
        for row in range(len(loaded.rows)):
            file.write(b"\t".join(names[row] for names in (loaded.names, *columns)) + b"\n")
        if edges is not None:
            with destination(arguments.tree) as tree:
                tree.write("".join(newick(edges, loaded.names.text)).encode(errors="backslashreplace"))
