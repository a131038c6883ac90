"""`cabin distances`."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cabin.cli import plots
from cabin.cli.formatting import Block, Named, Names, decimals_for
from cabin.cli.inputs import load, load_on_disk, rows_to_look_up, works_on_data
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import format_of
from cabin.cli.tables import Phylip, table_for
from cabin.data.calls import KEEPS_ITS_DISTANCES
from cabin.data.rows import Rows, RowSet, name_of
from cabin.distances.matrix import SquareMatrix
from cabin.distances.proportion import ProportionSource
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.measure import exact_sources, require_one_divisor
from cabin.kernels.threads import split_range
from cabin.search.engines import runs_of_pairs
from cabin.sketches.choice import Choice
from cabin.sketches.sketches import apply_recipe, source_of

_ROWS_AT_A_TIME = 8192
_LINES_TO_MEASURE = 8
# So many distances, and their text, stay in the cache.
_WRITTEN_AT_A_TIME = 2**16


def _sources(arguments: Namespace, *data: Any) -> list[DistanceSource]:
    if data[0].is_exact:
        return exact_sources(data, arguments.relative, arguments.skip_missing, arguments.proportion)
    sources = [source_of(sketches, arguments.relative) for sketches in data]
    if not arguments.proportion:
        return sources
    if data[0].n_columns is None:
        raise ValueError("--proportion needs the number of columns, which these sketches do not know.")
    return [ProportionSource(source, np.full(len(source), data[0].n_columns)) for source in sources]


@dataclass(frozen=True)
class _Comparison:
    """A line for each query, and a column for each row. Without queries, the rows are the lines too."""

    arguments: Namespace
    rows: Segments
    names: Names
    queries: DistanceSource | None
    line_names: Names
    n_columns: int | None

    @classmethod
    def in_memory(cls, arguments: Namespace, *data: RowSet) -> "_Comparison":
        source, *others = _sources(arguments, *data)
        names = [Names(part.row_names, len(part)) for part in data]
        return cls(arguments, Segments(source), names[0], others[0] if others else None, names[-1], data[0].n_columns)

    @classmethod
    def on_disk(cls, arguments: Namespace) -> "_Comparison":
        index = load_on_disk(arguments)
        if index.calls is not None:
            index.calls.name_thin_rows(index.row_names, KEEPS_ITS_DISTANCES)
            index.rows.passed_over = np.arange(0)
        names = line_names = Names(index.row_names, len(index))
        queries = None
        if arguments.query:
            looked_up = rows_to_look_up(arguments, index)
            queries = index.source_of(looked_up)
            line_names = Names(looked_up.row_names, len(looked_up))
        return cls(arguments, index.rows, names, queries, line_names, index.measure.like.n_columns)

    @property
    def n_lines(self) -> int:
        return len(self.rows if self.queries is None else self.queries)

    @property
    def _decimals(self) -> int:
        return decimals_for(self.arguments.relative, self.n_columns if self.arguments.proportion else None)

    def _runs_of_lines(self, matrix: SquareMatrix, rows: slice, size: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the numbers of some lines, and about ``size`` distances."""
        distances = matrix.lines(rows) if self.queries is None else matrix.to(self.queries.take(rows))
        for run in split_range(len(distances), max(1, size // len(self.rows))):
            yield rows.start + np.arange(run.start, run.stop), distances[run]

    def matrix(self) -> Job:
        header = ["", *(name_of(self.names.names, row) for row in range(len(self.rows)))]
        make_table = Phylip if self.arguments.phylip else table_for
        table = make_table(self.arguments.output, header, self.n_lines, self._decimals)
        matrix = SquareMatrix(self.rows)
        # Parquet does some work for each column of each block.
        size = 2**30 if format_of(table.path) == "parquet" else _WRITTEN_AT_A_TIME

        def work(rows: slice) -> Iterator[Block]:
            for lines, distances in self._runs_of_lines(matrix, rows, size):
                yield [Named(self.line_names, lines), distances]

        table.require_room(work(slice(0, min(_LINES_TO_MEASURE, self.n_lines))), self.n_lines * len(self.rows))
        return Job(self.n_lines, matrix.lines_at_a_time, work, table)

    def pairs(self) -> Job:
        radius = self.arguments.max_distance
        n_rows = len(self.rows)
        n_pairs = n_rows * (n_rows - 1) // 2 if self.queries is None else self.n_lines * n_rows
        header = ["row", "other", "distance"]
        table = table_for(self.arguments.output, header, n_pairs if radius is None else None, self._decimals)
        matrix = SquareMatrix(self.rows)

        def every_pair(rows: slice) -> Iterator[Block]:
            for lines, distances in self._runs_of_lines(matrix, rows, _WRITTEN_AT_A_TIME):
                firsts = lines + 1 if self.queries is None else np.zeros_like(lines)
                others = np.concatenate([np.arange(first, n_rows) for first in firsts])
                listed = np.concatenate([line[first:] for line, first in zip(distances, firsts, strict=True)])
                yield [Named(self.line_names, lines.repeat(n_rows - firsts)), Named(self.names, others), listed]

        def near_pairs(rows: slice) -> Iterator[Block]:
            for pairs in runs_of_pairs(self.rows, self.queries, rows, radius):
                lines, others, distances = pairs.where(np.argsort(pairs.queries * len(self.rows) + pairs.rows))
                for run in split_range(len(lines), _WRITTEN_AT_A_TIME) or [slice(0, 0)]:
                    listed = distances[run].astype(self.rows.empty.dtype)
                    yield [Named(self.line_names, lines[run]), Named(self.names, others[run]), listed]

        if radius is None:
            table.require_room(every_pair(slice(0, min(_LINES_TO_MEASURE, self.n_lines))), n_pairs)
            return Job(self.n_lines, matrix.lines_at_a_time, every_pair, table)
        return Job(self.n_lines, _ROWS_AT_A_TIME, near_pairs, table)


def _advice(arguments: Namespace, data: RowSet | None, seconds: float) -> str:
    if arguments.max_distance is None:
        return (
            "Most of that is writing, which --sketcher does not spare. --max-distance is quicker: it lists close pairs."
        )
    if isinstance(data, Rows) and not arguments.query and not data.reading.skips(arguments.skip_missing):
        time = quicker_by(
            lambda: _Comparison.in_memory(arguments, apply_recipe(Choice("parity").fit(data), data)).pairs(), seconds
        )
        if time:
            return f"--sketcher parity is quicker, about {time}, but gives estimates."
    return "--sketcher would save little here. A lower --max-distance is quicker."


def _check_flags(arguments: Namespace, as_list: bool) -> None:
    named = format_of(arguments.output)
    if as_list and named == "npy":
        raise ValueError("A .npy file holds the whole matrix. For --long or --max-distance, name a text file.")
    if arguments.phylip and named not in (None, "tsv", "phylip"):
        raise ValueError(f"{arguments.output.name} is no name for what --phylip writes. Name a .phy file.")
    if arguments.phylip and as_list:
        raise ValueError("PHYLIP is a square matrix. Leave out --long and --max-distance.")
    if arguments.query and (arguments.phylip or arguments.plot):
        raise ValueError("PHYLIP and --plot need the square matrix of one file. Leave them out, or --query.")
    require_one_divisor(arguments.relative, arguments.proportion)
    plots.check_name(arguments.plot)


def _compare(arguments: Namespace) -> tuple[_Comparison, RowSet | None]:
    """It also returns the file's rows, if they are in memory."""
    try:
        data = [part.rows for part in load(arguments)]
        return _Comparison.in_memory(arguments, *data), data[0]
    except MemoryError:
        if arguments.proportion or not works_on_data(arguments):
            raise
    return _Comparison.on_disk(arguments), None


def run(arguments: Namespace) -> None:
    as_list = arguments.long or arguments.max_distance is not None
    arguments.phylip |= format_of(arguments.output) == "phylip"
    _check_flags(arguments, as_list)
    comparison, data = _compare(arguments)
    job = comparison.pairs() if as_list else comparison.matrix()
    is_exact = data is None or data.is_exact
    if is_exact:
        warn_if_long(job, job.n_rows * len(comparison.rows), partial(_advice, arguments, data))
    if arguments.plot:
        kind = "relative " if arguments.relative else "p-" if arguments.proportion else "Hamming "
        what = f"{'Exact' if is_exact else 'Estimated'} {kind}distances"
        plots.draw_heatmap(comparison.rows, comparison.names.names, what, arguments.plot)
    job.write("Comparing")
