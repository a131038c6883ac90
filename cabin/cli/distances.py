"""`cabin distances`."""

import io
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import starmap

import numpy as np

from cabin.cli import plots
from cabin.cli.formatting import Names, PairWriter, tabbed
from cabin.cli.inputs import load
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import say
from cabin.data.rows import Rows, RowSet
from cabin.distances.matrix import SquareMatrix
from cabin.search.index import Index, distance_source, later_rows_within
from cabin.sketches.choice import Choice
from cabin.sketches.sketches import apply_recipe

_ROWS_AT_A_TIME = 8192


def _by_lines(arguments: Namespace, data: RowSet, line: Callable[[int, np.ndarray], bytes]) -> Job:
    """``line`` gives the output for a row's line of the matrix."""
    matrix = SquareMatrix(distance_source(data, arguments.relative, arguments.skip_missing))
    return Job(len(data), matrix.lines_at_a_time, lambda rows: starmap(line, enumerate(matrix.lines(rows), rows.start)))


def _square(arguments: Namespace, data: RowSet) -> tuple[Job, bytes]:
    names = Names(data.row_names).for_phylip(len(data)) if arguments.phylip else Names(data.row_names).first(len(data))

    def line(row: int, distances: np.ndarray) -> bytes:
        numbers = tabbed(distances, arguments.relative)
        return b"%b%b\n" % (names[row], numbers.replace(b"\t", b" ") if arguments.phylip else numbers)

    header = b"%d" % len(names) if arguments.phylip else b"\t".join([b"", *names])
    return _by_lines(arguments, data, line), header + b"\n"


def _array(arguments: Namespace, data: RowSet) -> tuple[Job, bytes]:
    dtype, header = "<i4" if arguments.exact and not arguments.relative else "<f4", io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": (len(data),) * 2})
    return _by_lines(arguments, data, lambda _, line: line.astype(dtype, copy=False).tobytes()), header.getvalue()


def _pairs(arguments: Namespace, data: RowSet) -> Job:
    writer = PairWriter(Names(data.row_names).first(len(data)), arguments.relative)

    def to_later_rows(row: int, distances: np.ndarray) -> bytes:
        later = np.arange(row + 1, len(distances))
        return writer.lines(np.full(len(later), row), later, distances[row + 1 :])

    if (radius := arguments.max_distance) is None:
        return _by_lines(arguments, data, to_later_rows)
    index = Index(data, relative=arguments.relative, skip_missing=arguments.skip_missing)
    return Job(len(data), _ROWS_AT_A_TIME, lambda rows: starmap(writer.lines, later_rows_within(index, rows, radius)))


def _advice(arguments: Namespace, data: RowSet, seconds: float) -> str:
    if arguments.max_distance is None:
        return (
            "Most of that is writing, which --sketcher does not spare. --max-distance is quicker: it lists close pairs."
        )
    if isinstance(data, Rows) and not data.reading.skips(arguments.skip_missing):
        time = quicker_by(lambda: _pairs(arguments, apply_recipe(Choice("parity").fit(data), data)), seconds)
        if time:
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
    plots.check_name(arguments.plot)
    data = load(arguments)[0].rows
    if as_list:
        job, header = _pairs(arguments, data), b"row\tother\tdistance\n"
    else:
        job, header = _array(arguments, data) if as_array else _square(arguments, data)
    if data.is_exact:
        warn_if_long(job, job.n_rows**2, partial(_advice, arguments, data))
    if arguments.plot:
        what = (
            f"{'Exact' if data.is_exact else 'Estimated'} {'relative' if arguments.relative else 'Hamming'} distances"
        )
        source = distance_source(data, arguments.relative, arguments.skip_missing)
        plots.draw_heatmap(source, data.row_names, what, arguments.plot)
    job.write(arguments.output, "Comparing", header)
