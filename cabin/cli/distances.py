"""`cabin distances`."""

import io
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from itertools import starmap

import numpy as np

from cabin.cli import plots
from cabin.cli.formatting import Names, PairWriter, decimals_for, tabbed
from cabin.cli.inputs import load
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import say
from cabin.data.rows import Rows, RowSet
from cabin.distances.matrix import SquareMatrix
from cabin.distances.searcher import Searcher
from cabin.distances.segments import Segments
from cabin.exact.measure import require_one_divisor
from cabin.search.index import distance_sources
from cabin.sketches.choice import Choice
from cabin.sketches.sketches import apply_recipe

_ROWS_AT_A_TIME = 8192


class _Comparison:
    """A line for each query, and a column for each row. Without queries, the rows are the lines too."""

    def __init__(self, arguments: Namespace, rows: RowSet, queries: RowSet | None = None) -> None:
        options = {name: getattr(arguments, name) for name in ("relative", "skip_missing", "proportion")}
        self.source, *others = distance_sources(rows, *([] if queries is None else [queries]), **options)
        self._arguments, self._queries = arguments, others[0] if others else None
        self._rows, self._lines = rows, rows if queries is None else queries
        self._decimals = decimals_for(arguments.relative, rows.n_columns if arguments.proportion else None)

    def _by_lines(self, line: Callable[[int, np.ndarray], bytes]) -> Job:
        """``line`` gives the output for one line of the matrix."""
        matrix, asking = SquareMatrix(self.source), self.source if self._queries is None else self._queries

        def work(rows: slice) -> Iterator[bytes]:
            return starmap(line, enumerate(matrix.to(asking.take(rows)), rows.start))

        return Job(len(asking), matrix.lines_at_a_time, work)

    def matrix(self) -> tuple[Job, bytes]:
        """And its header."""
        as_phylip, names = self._arguments.phylip, Names(self._lines.row_names)
        starts = names.for_phylip(len(self._lines)) if as_phylip else names

        def line(row: int, distances: np.ndarray) -> bytes:
            numbers = tabbed(distances, self._decimals)
            return b"%b%b\n" % (starts[row], numbers.replace(b"\t", b" ") if as_phylip else numbers)

        headings = [b"", *Names(self._rows.row_names).first(len(self._rows))]
        return self._by_lines(line), (b"%d" % len(self._rows) if as_phylip else b"\t".join(headings)) + b"\n"

    def array(self) -> tuple[Job, bytes]:
        arguments, header, shape = self._arguments, io.BytesIO(), (len(self._lines), len(self._rows))
        dtype = "<i4" if arguments.exact and not (arguments.relative or arguments.proportion) else "<f4"
        np.lib.format.write_array_header_1_0(header, {"descr": dtype, "fortran_order": False, "shape": shape})
        return self._by_lines(lambda _, line: line.astype(dtype, copy=False).tobytes()), header.getvalue()

    def pairs(self) -> tuple[Job, bytes]:
        names, first_query = Names(self._rows.row_names).first(len(self._rows)), 0
        if self._queries is not None:
            names, first_query = names + Names(self._lines.row_names).first(len(self._lines)), len(names)
        writer, header = PairWriter(names, self._decimals), b"row\tother\tdistance\n"

        def lines(queries: np.ndarray, rows: np.ndarray, distances: np.ndarray) -> bytes:
            return writer.lines(first_query + queries, rows, distances)

        def of_line(query: int, distances: np.ndarray) -> bytes:
            rows = np.arange(query + 1 if self._queries is None else 0, len(distances))
            return lines(np.full(len(rows), query), rows, distances[rows])

        if (radius := self._arguments.max_distance) is None:
            return self._by_lines(of_line), header
        runs = partial(Searcher(Segments(self.source)).runs_of_pairs, self._queries, radius=radius)
        return Job(len(self._lines), _ROWS_AT_A_TIME, lambda rows: starmap(lines, runs(rows))), header


def _advice(arguments: Namespace, data: RowSet, seconds: float) -> str:
    if arguments.max_distance is None:
        return (
            "Most of that is writing, which --sketcher does not spare. --max-distance is quicker: it lists close pairs."
        )
    if isinstance(data, Rows) and not arguments.query and not data.reading.skips(arguments.skip_missing):
        time = quicker_by(
            lambda: _Comparison(arguments, apply_recipe(Choice("parity").fit(data), data)).pairs()[0], seconds
        )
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
    if arguments.query and (arguments.phylip or arguments.plot):
        raise ValueError("--phylip and --plot need the square matrix of one file. Leave them out, or --query.")
    require_one_divisor(arguments.relative, arguments.proportion)
    plots.check_name(arguments.plot)
    data, *queries = (part.rows for part in load(arguments))
    comparison = _Comparison(arguments, data, *queries)
    job, header = comparison.pairs() if as_list else comparison.array() if as_array else comparison.matrix()
    if data.is_exact:
        warn_if_long(job, job.n_rows * len(data), partial(_advice, arguments, data))
    if arguments.plot:
        kind = (
            "relative distances"
            if arguments.relative
            else "p-distances"
            if arguments.proportion
            else "Hamming distances"
        )
        what = f"{'Exact' if data.is_exact else 'Estimated'} {kind}"
        plots.draw_heatmap(comparison.source, data.row_names, what, arguments.plot)
    job.write(arguments.output, "Comparing", header)
