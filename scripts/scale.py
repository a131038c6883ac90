"""Sketch generated files of 10 and 100 million non-zeros with `cabin sketch`, and report time and peak memory.

It needs about 3 GB of temporary disk space.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv
from benchmarks.processes import run_python

from cabin.readers.matrices.entries import open_docword
from experiments.figures.tables import Table, number
from experiments.records.provenance import cpu_name

LENGTH = 100
COLUMNS = 100_000
BLOCK_ROWS = 10_000


def _blocks(n_rows: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Row numbers, and each row's columns and values."""
    rng = np.random.default_rng(0)
    stride = COLUMNS // LENGTH
    for start in range(0, n_rows, BLOCK_ROWS):
        columns = rng.integers(stride, size=(BLOCK_ROWS, LENGTH)) + stride * np.arange(LENGTH)
        yield np.arange(start, start + BLOCK_ROWS), columns, rng.geometric(0.5, columns.shape)


def _lines(columns: list[np.ndarray], separator: str) -> bytes:
    text = pyarrow.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator)
    pyarrow.csv.write_csv(
        pyarrow.table({str(position): column for position, column in enumerate(columns)}), text, options
    )
    return bytes(text.getvalue())


def write_docword(path: Path, n_rows: int, backwards: bool = False) -> None:
    with path.open("wb") as file:
        file.write(b"%d\n%d\n%d\n" % (n_rows, COLUMNS, n_rows * LENGTH))
        for rows, columns, values in _blocks(n_rows):
            numbers = n_rows - rows if backwards else rows + 1
            file.write(_lines([numbers.repeat(LENGTH), columns.ravel() + 1, values.ravel()], " "))


def write_svmlight(path: Path, n_rows: int) -> None:
    with path.open("wb") as file:
        for _, columns, values in _blocks(n_rows):
            pairs = _lines([columns.ravel() + 1, values.ravel()], ":").split()
            file.writelines(b"1 %b\n" % b" ".join(pairs[at : at + LENGTH]) for at in range(0, len(pairs), LENGTH))


def write_csv(path: Path, n_rows: int) -> None:
    with path.open("wb") as file:
        file.write(",".join(["id", *(f"q{position}" for position in range(LENGTH))]).encode() + b"\n")
        file.writelines(_lines([rows, *values.T], ",") for rows, _, values in _blocks(n_rows))


def write_hdf5(path: Path, n_rows: int) -> None:
    with h5py.File(path, "w") as file:
        group = file.create_group("matrix")
        group["shape"] = [COLUMNS, n_rows]
        group["indptr"] = np.arange(n_rows + 1) * LENGTH
        indices, data = (group.create_dataset(name, (n_rows * LENGTH,), np.int32) for name in ("indices", "data"))
        for rows, columns, values in _blocks(n_rows):
            span = slice(rows[0] * LENGTH, (rows[-1] + 1) * LENGTH)
            indices[span] = columns.ravel()
            data[span] = values.ravel()


WRITERS: dict[str, Callable[[Path, int], None]] = {
    "docword": write_docword,
    "docword, rows out of order": lambda path, n_rows: write_docword(path, n_rows, backwards=True),
    "svmlight": write_svmlight,
    "CSV": write_csv,
    "10x HDF5": write_hdf5,
}


def sketch(path: Path) -> tuple[float, float]:
    """Seconds, start-up included, and peak resident megabytes."""
    seconds, peak = run_python(["-m", "cabin", "sketch", str(path), "--sketcher", "cabin", "-o", f"{path}.cabin"])
    return seconds, peak / 2**20


def parsing_times(path: Path) -> str:
    seconds = []
    for parse in (
        lambda: sum(piece.shape[1] for piece in open_docword(path).entries()),
        lambda: sum(map(len, pd.read_csv(path, sep=" ", skiprows=3, header=None, dtype=np.int32, chunksize=2**20))),
    ):
        start = time.perf_counter()
        parse()
        seconds.append(number(time.perf_counter() - start))
    return f" Parsing the larger docword file alone takes {seconds[0]} s, and {seconds[1]} s with pandas' C reader."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=int, default=100, help="non-zeros in the larger files; a multiple of 10")
    millions = parser.parse_args().millions
    rows = []
    parsing = ""
    for name, write in WRITERS.items():
        measured = []
        # The first, of one block, compiles the kernels.
        for size in (1, max(1, millions // 10), millions):
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, "data"), size * BLOCK_ROWS)
                measured.append(sketch(path))
                parsing = parsing_times(path) if name == "docword" else parsing
        rows.append([name, *(number(value) for pair in measured[1:] for value in pair)])
        print(f"Timed: {name}", file=sys.stderr)
    header = [
        "Input",
        *(f"{size} million ({unit})" for size in (max(1, millions // 10), millions) for unit in ("s", "MB")),
    ]
    print(Table(f"`cabin sketch --sketcher cabin`, on {cpu_name()}.{parsing}", header, rows).markdown())


if __name__ == "__main__":
    main()
