"""The paper's corpora, sampled as they stream so that memory depends on the sample alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import h5py
import numpy as np

from cabin.readers.errors import ReadError
from cabin.readers.matrices.entries import entries_to_csr, open_docword
from cabin.support.progress import Progress
from experiments.datasets.data import Data, sample_rows

_VALUES_PER_PIECE = 2**24


def _check_header(path: Path, found: Sequence[int], expected: Sequence[int]) -> None:
    if list(found) != list(expected):
        raise ReadError(
            path,
            f"its rows, columns and non-zeros are {list(found)}, but the real dataset's are {list(expected)}. "
            "To run it under its own name, use dataset=file dataset.path=PATH.",
        )


def _renumbering(n_rows: int, chosen: np.ndarray) -> np.ndarray:
    """Each row's place among the chosen ones, kept in the file's order, or -1."""
    new_numbers = np.full(n_rows, -1, np.int32)
    new_numbers[np.sort(chosen)] = np.arange(len(chosen))
    return new_numbers


def read_uci(path: Path, header: Sequence[int], sample: int | None, seed: int, progress: Progress) -> Data:
    file = open_docword(path)
    _check_header(path, (file.n_rows, file.n_columns, file.n_values), header)
    chosen = sample_rows(file.n_rows, sample, seed)
    new_numbers = _renumbering(file.n_rows, chosen)

    def sampled() -> Iterator[np.ndarray]:
        for entries in file.entries(progress):
            entries[0] = new_numbers[entries[0]]
            yield entries[:, entries[0] >= 0]

    return Data(entries_to_csr(sampled(), (len(chosen), file.n_columns)))


def read_tenx_genes(
    path: Path, header: Sequence[int], sample: int | None, max_length: int, seed: int, progress: Progress
) -> Data:
    """Genes as rows, sampled among those with 1 to ``max_length`` non-zeros. Reads the file twice."""
    try:
        with h5py.File(path, "r") as file:
            group = next(iter(file.values()))
            genes = group["indices"]
            counts = group["data"]
            indptr = group["indptr"][:].astype(np.int64)
            n_genes, n_barcodes = map(int, group["shape"][:])
            _check_header(path, (n_genes, n_barcodes, len(genes)), header)
            starts = range(0, len(genes), _VALUES_PER_PIECE)

            lengths = np.zeros(n_genes, np.int64)
            for start in starts:
                lengths += np.bincount(genes[start : start + _VALUES_PER_PIECE], minlength=n_genes)
                progress(start / len(genes) / 2)
            eligible = np.flatnonzero((lengths >= 1) & (lengths <= max_length))
            chosen = eligible[sample_rows(len(eligible), sample, seed)]
            new_numbers = _renumbering(n_genes, chosen)

            pieces = []
            for start in starts:
                rows = new_numbers[genes[start : start + _VALUES_PER_PIECE]]
                kept = np.flatnonzero(rows >= 0)
                cells = np.searchsorted(indptr, start + kept, side="right") - 1
                pieces.append(np.array([rows[kept], cells, counts[start : start + _VALUES_PER_PIECE][kept]]))
                progress(0.5 + start / len(genes) / 2)
    except (OSError, KeyError, StopIteration) as error:
        raise ReadError(path, f"not a whole 10x HDF5 file ({error}). Download it again.") from None
    return Data(entries_to_csr(pieces, (len(chosen), n_barcodes)))
