"""`cabin distances`."""

import io
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cabin.cli import plot
from cabin.cli.inputs import Loaded, load
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import PairWriter, tabbed
from cabin.cli.status import say
from cabin.data.rows import Rows
from cabin.distances.matrix import SquareMatrix
from cabin.search.index import later_rows_within
from cabin.sketches.choice import Choice
from cabin.sketches.sketches import apply_recipe

_ROWS_AT_A_TIME = 8192


def _square(loaded: Loaded) -> tuple[Job, bytes]:
    matrix, names = SquareMatrix(loaded.source()), loaded.all_names()

    def work(rows: slice) -> Iterator[bytes]:
        for name, distances in zip(names[rows], matrix.lines(rows), strict=True):
            yield b"%b%b\n" % (name, tabbed(distances, loaded.relative))

    return Job(len(names), matrix.lines_at_a_time, work), b"\t".join([b"", *names]) + b"\n"


def _phylip(loaded: Loaded) -> tuple[Job, bytes]:
    matrix, names = SquareMatrix(loaded.source()), loaded.names.for_phylip(len(loaded.rows))

    def work(rows: slice) -> Iterator[bytes]:
        for name, distances in zip(names[rows], matrix.lines(rows), strict=True):
            yield b"%b%b\n" % (name, tabbed(distances, loaded.relative).replace(b"\t", b" "))

    return Job(len(names), matrix.lines_at_a_time, work), b"%d\n" % len(names)


def _array(loaded: Loaded, dtype: str) -> tuple[Job, bytes]:
    matrix, n_rows, header = SquareMatrix(loaded.source()), len(loaded.rows), io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": (n_rows, n_rows)})

    def work(rows: slice) -> Iterator[bytes]:
        for distances in matrix.lines(rows):
            yield distances.astype(dtype, copy=False).tobytes()

    return Job(n_rows, matrix.lines_at_a_time, work), header.getvalue()


def _all_pairs(loaded: Loaded) -> Job:
    matrix, writer = SquareMatrix(loaded.source()), PairWriter(loaded.all_names(), loaded.relative)

    def work(rows: slice) -> Iterator[bytes]:
        for row, distances in enumerate(matrix.lines(rows), rows.start):
            later = np.arange(row + 1, len(distances))
            yield writer.lines(np.full(len(later), row), later, distances[row + 1 :])

    return Job(len(loaded.rows), matrix.lines_at_a_time, work)


def _close_pairs(loaded: Loaded, limit: float) -> Job:
    index, writer = loaded.index(), PairWriter(loaded.all_names(), loaded.relative)

    def work(rows: slice) -> Iterator[bytes]:
        for pairs in later_rows_within(index, rows, limit):
            yield writer.lines(*pairs)

    return Job(len(index), _ROWS_AT_A_TIME, work)


def _advice(arguments: Namespace, loaded: Loaded, seconds: float) -> str:
    if arguments.max_distance is None:
        return (
            "Most of that is writing, which --sketcher does not spare. --max-distance is quicker: it lists close pairs."
        )

    def by_parity() -> Job:
        assert isinstance(loaded.rows, Rows)
        sketches = apply_recipe(Choice("parity").fit(loaded.rows), loaded.rows)
        return _close_pairs(replace(loaded, rows=sketches), arguments.max_distance)

    could_sketch = isinstance(loaded.rows, Rows) and not loaded.rows.reading.skips(loaded.skip_missing)
    if could_sketch and (time := quicker_by(by_parity, seconds)):
        return f"--sketcher parity is quicker, about {time}, but gives estimates."
    return "--sketcher would save little here. A lower --max-distance is quicker."


def run(arguments: Namespace) -> None:
    as_list = arguments.long or arguments.max_distance is not None
    as_array = arguments.output is not None and arguments.output.suffix.lower() == ".npy"
    if as_list and as_array:
        raise ValueError("A .npy file holds the whole matrix. For --long or --max-distance, name a text file.")
    if arguments.phylip and (as_list or as_array):
        raise ValueError("--phylip writes the square matrix as text. Leave out --long and --max-distance, and .npy.")
    if arguments.output and arguments.output.suffix.lower() in (".phy", ".phylip") and not arguments.phylip:
        say("The matrix is written with tabs and a header line. For PHYLIP, say --phylip.")
    if arguments.plot:
        plot.check_name(arguments.plot)
    (loaded,) = load(arguments)
    if as_array:
        job, header = _array(loaded, "<i4" if arguments.exact and not arguments.relative else "<f4")
    elif as_list:
        job = _all_pairs(loaded) if arguments.max_distance is None else _close_pairs(loaded, arguments.max_distance)
        header = b"row\tother\tdistance\n"
    else:
        job, header = _phylip(loaded) if arguments.phylip else _square(loaded)
    if loaded.is_exact:
        warn_if_long(job, job.n_rows**2, partial(_advice, arguments, loaded))
    if arguments.plot:
        kind = "Exact" if loaded.is_exact else "Estimated"
        title = f"{kind} relative distances" if loaded.relative else f"{kind} Hamming distances"
        plot.draw_heatmap(loaded.source(), loaded.names, title, arguments.plot)
    job.write(arguments.output, "Comparing", header)
