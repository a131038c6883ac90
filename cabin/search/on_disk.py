"""Index a file that is larger than memory: write its rows to a temporary index file, a segment at a time."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from cabin.data.calls import Calls, called, require_clear_gaps
from cabin.data.dataset import Dataset
from cabin.data.gathering import gather_exact
from cabin.distances.segments import Segment, Segments
from cabin.exact.filtered.grouping import MOST_ROWS
from cabin.readers.reader import BATCH_ROWS, Reader, peak_bytes
from cabin.search import file as index_file
from cabin.search.index import Index, measure_of_data
from cabin.support.atomic import is_writable
from cabin.support.memory import available_bytes

# A search has two segments in use at once: the one that asks, and the one that is searched.
_SEGMENT_SHARE = 1 / 3


def _runs(batches: Iterator[Dataset]) -> Iterator[list[Dataset]]:
    room = _SEGMENT_SHARE * available_bytes()
    run = []
    for batch in batches:
        run.append(batch)
        if sum(map(peak_bytes, run)) > room or sum(part.matrix.shape[0] for part in run) > MOST_ROWS - BATCH_ROWS:
            yield run
            run.clear()
    if run:
        yield run


def index_on_disk(reader: Reader, relative: bool, skip_missing: bool | None, folder: Path | None = None) -> Index:
    """The file is in ``folder``, or the system's temporary one. It has no name, and goes when the index does."""
    if folder is not None and not is_writable(folder):
        raise ValueError(f"Cannot write in {folder}. Name a file in another folder.")
    with tempfile.TemporaryFile(dir=folder) as file:

        def write(batches: Iterator[Dataset]) -> None:
            writer = index_file.IndexWriter(file)
            measure = None
            calls = None
            names: list[str] = []
            for run in _runs(batches):
                rows = gather_exact(run)
                if measure is None:
                    measure, stored_skipping = measure_of_data(rows, relative, skip_missing)
                # Later rows may be wider, where a format declares no width, and may add to the reading.
                measure = replace(measure, like=rows.take(np.arange(0)))
                if measure.skips:
                    calls = Calls.of(rows) if calls is None else calls.followed_by(called(rows))
                writer.add([Segment(measure.source(rows), 0, keeps=False, is_copy=False)])
                names.extend(() if rows.row_names is None else rows.row_names)
                del rows
            assert measure is not None
            if measure.skips:
                require_clear_gaps(reader.reading)
            no_rows = Segments(measure.source(measure.like))
            writer.finish(index_file.Contents(measure, no_rows, names or None, stored_skipping, calls))

        reader.consume(write, "Indexing")
        return Index.of(index_file.read(file, reader.path, mmap=True))
