"""Index a file that is larger than memory: write its rows to a temporary index file, a segment at a time."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cabin.data.calls import called, require_clear_gaps
from cabin.data.dataset import Dataset
from cabin.data.gathering import gather_exact
from cabin.distances.segments import Segment
from cabin.exact.filtered.grouping import MOST_ROWS
from cabin.readers.reader import BATCH_ROWS, Reader, peak_bytes
from cabin.search import file as index_file
from cabin.search.index import Index, contents_of_data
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


def index_on_disk(reader: Reader, relative: bool, skip_missing: bool | None, folder: Path | None = None) -> Index:
    """The file is in ``folder``, or the system's temporary one. It has no name, and goes when the index does."""
    with tempfile.TemporaryFile(dir=folder) as file:

        def write(batches: Iterator[Dataset]) -> None:
            writer = index_file.IndexWriter(file)
            contents: Any = None
            names: list[str] = []
            for run in _runs(batches):
                rows = gather_exact(run)
                if contents is None:
                    contents = contents_of_data(rows, relative, skip_missing)
                    source = contents.rows.take(slice(0, len(rows)))
                else:
                    # Later rows may be wider, where a format declares no width, and may add to the reading.
                    measure = replace(contents.measure, like=rows.take(np.arange(0)))
                    calls = None if contents.calls is None else contents.calls.followed_by(called(rows))
                    contents = contents._replace(measure=measure, calls=calls)
                    source = measure.source(rows)
                contents = contents._replace(rows=None, names=None)
                writer.add([Segment(source, 0, keeps=False, is_copy=False)])
                names.extend(() if rows.row_names is None else rows.row_names)
                del rows, source
            if contents.measure.skips:
                require_clear_gaps(reader.reading)
            writer.finish(contents._replace(names=names or None))

        reader.consume(write, "Indexing")
        return Index.of(index_file.read(file, reader.path, mmap=True))
