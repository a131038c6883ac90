"""`cabin distances`."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from cabin.cli import plot
from cabin.cli.inputs import load
from cabin.cli.measures import blocks
from cabin.cli.output import check_targets, count_rows, destination, is_stream, name_cells, tabbed, write_pairs
from cabin.cli.status import progress
from cabin.data.dataset import Dataset
from cabin.sketches.sketches import Sketches

_QUERIES_AT_A_TIME = 4096


def _write_square(file: BinaryIO, rows: Dataset | Sketches, update: Callable[[float], None]) -> None:
    names = name_cells(rows)
    file.write(b"\t".join([b"", *names]) + b"\n")
    for start, block in blocks(rows, update):
        for number, distances in enumerate(block, start):
            file.write(b"%b%b\n" % (names[number], tabbed(distances)))


def _write_array(file: BinaryIO, rows: Dataset | Sketches, update: Callable[[float], None]) -> None:
    dtype = "<f4" if isinstance(rows, Sketches) else "<i4"
    header = {"descr": dtype, "fortran_order": False, "shape": (count_rows(rows),) * 2}
    np.lib.format.write_array_header_1_0(file, header)
    for _, block in blocks(rows, update):
        file.write(block.astype(dtype, copy=False).data)


def _close_rows(
    rows: Dataset | Sketches, limit: float | None, update: Callable[[float], None]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each row in turn: the later rows within the limit, and their distances."""
    if limit is None or isinstance(rows, Dataset):
        for start, block in blocks(rows, update):
            for number, distances in enumerate(block, start):
                others = number + 1 + np.flatnonzero(distances[number + 1 :] <= (np.inf if limit is None else limit))
                yield others, distances[others]
        return
    # The first block is small, in case the limit lets nearly every pair through.
    start, step = 0, 16
    while start < len(rows):
        found = rows[start:].within(rows[start : start + step], radius=limit)
        for offset, (distances, others) in enumerate(zip(*found, strict=True)):
            later = np.argsort(others)[np.count_nonzero(others <= offset) :]
            yield start + others[later], distances[later]
        per_query = sum(map(len, found[1])) / len(found[1])
        start, step = start + step, int(np.clip(2**21 / (per_query + 1), 16, min(2 * step, _QUERIES_AT_A_TIME)))
        update(min(1, start / len(rows)))


def run(arguments: Namespace) -> None:
    check_targets(arguments)
    as_list = arguments.long or arguments.max_distance is not None
    as_array = arguments.output is not None and arguments.output.suffix.lower() == ".npy"
    if as_list and as_array:
        raise ValueError("A .npy file holds the whole matrix. For --long or --max-distance, name a text file.")
    if arguments.plot:
        plot.check_name(arguments.plot)
    rows, _ = load(arguments)
    if arguments.plot:
        plot.draw_heatmap(rows, arguments.plot)
    with destination(arguments.output) as file, progress("Comparing", is_stream(arguments.output)) as update:
        if not as_list:
            return (_write_array if as_array else _write_square)(file, rows, update)
        names = name_cells(rows)
        file.write(b"row\tother\tdistance\n")
        for name, (others, distances) in zip(names, _close_rows(rows, arguments.max_distance, update), strict=True):
            write_pairs(file, (b"%b\t%b" % (name, names[other]) for other in others.tolist()), distances)
