"""Index a file that is larger than memory: write its rows to a temporary index file, a segment at a time."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from cabin.data.calls import warn_of_missing
from cabin.data.conversion import gather_exact
from cabin.data.dataset import Dataset
from cabin.distances.segments import Segment
from cabin.exact.filtered.grouping import MOST_ROWS
from cabin.exact.measure import ExactMeasure
from cabin.readers.reader import BATCH_ROWS, Reader, peak_bytes
from cabin.search import file as index_file
from cabin.search.contents import IndexState, OfData
from cabin.support.memory import available_bytes

# A search has two segments in use at once: the one that asks, and the one that is searched.
_SEGMENT_SHARE = 1 / 3


def _runs(batches: Iterator[Dataset]) -> Iterator[list[Dataset]]:
    room, run = _SEGMENT_SHARE * available_bytes(), []
    for batch in batches:
        run.append(batch)
        if sum(map(peak_bytes, run)) > room or sum(part.matrix.shape[0] for part in run) > MOST_ROWS - BATCH_ROWS:
            yield run
            run.clear()
    if run:
        yield run


def index_on_disk(reader: Reader, relative: bool, skip_missing: bool | None, folder: Path | None = None) -> IndexState:
    """The file is in ``folder``, or the system's temporary one. It has no name, and goes when the index does."""
    with tempfile.TemporaryFile(dir=folder) as file:

        def write(batches: Iterator[Dataset]) -> None:
            writer, measure, names = index_file.IndexWriter(file), None, list[str]()
            for run in _runs(batches):
                rows = gather_exact(run)
                warn_of_missing(rows, skip_missing)
                measure = measure or ExactMeasure.of(rows, relative, skip_missing)
                # Later rows may be wider, where a format declares no width, and may add to the reading.
                measure = replace(measure, like=rows.take(np.arange(0)))
                writer.add([Segment(measure.source(rows), 0, keeps=False, is_copy=False)])
                names.extend(() if rows.row_names is None else rows.row_names)
                del rows
            assert measure is not None
            writer.finish(OfData(measure, skip_missing), names or None)

        reader.consume(write, "Indexing")
        return index_file.read(file, reader.path, mmap=True)
