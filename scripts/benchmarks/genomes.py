"""The census, allele profiles and an alignment, against the tools that their users would otherwise reach for."""

import gzip
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import hammingdist
import numpy as np
import pyarrow
import pyarrow.csv
from scipy.spatial.distance import cdist, pdist

import cabin
from benchmarks.processes import run_python
from benchmarks.timing import Bench, Comparison, Growth, compare
from cabin.kernels.threads import split_range

CENSUS = "census_kdd.csv.gz"
YERSINIA = "yersinia.profile.gz"
SARS_COV_2 = "sars_cov_2.fasta.gz"
_UNKNOWN_AS_GAP = bytes(byte if byte in b"ACGT\n" else ord("-") for byte in range(256))


def find(bench: Bench, name: str) -> Path | None:
    for folder in (bench.data_dir, bench.data_dir.resolve().parent / "genomes"):
        if (folder / name).exists():
            return folder / name
    print(f"Skipped: {name} is not in {bench.data_dir}. docs/benchmarks.md says where it is from.", file=sys.stderr)
    return None


def read_by_pyarrow(path: Path) -> pyarrow.Table:
    return pyarrow.csv.read_csv(path, parse_options=pyarrow.csv.ParseOptions(delimiter="\t"))


def _reading(name: str, path: Path, folder: Path, by_pyarrow: Callable[[Path], object]) -> Iterator[Comparison]:
    plain = folder / path.stem
    plain.write_bytes(gzip.decompress(path.read_bytes()))
    for file, form in ((path, "gzipped"), (plain, "unzipped")):
        peers = {"pyarrow's CSV reader": partial(by_pyarrow, file)}
        yield compare(f"Read {name}, {form}", partial(cabin.read, file), peers)


def _scipy_pairs(alleles: np.ndarray, threads: int) -> None:
    """pdist has no threads of its own, so with more than one it gets the triangle in bands."""

    def band(rows: slice) -> None:
        pdist(alleles[rows], "hamming")
        cdist(alleles[rows], alleles[rows.stop :], "hamming")

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(band, split_range(len(alleles), len(alleles) if threads == 1 else 128)))


def _profiles(path: Path, bench: Bench, folder: Path) -> Iterator[Comparison]:
    yield from _reading("the Yersinia table", path, folder, read_by_pyarrow)
    data = cabin.read(path)
    alleles = np.ascontiguousarray(read_by_pyarrow(path).to_pandas().to_numpy()[:, 1:])
    yield compare(
        "Its whole matrix, skipping missing calls",
        lambda: cabin.hamming(data, skip_missing=True),
        {"SciPy's pdist, which skips nothing": lambda: _scipy_pairs(alleles, bench.threads)},
    )


def _alignment(path: Path, bench: Bench, folder: Path) -> Iterator[Comparison | Growth]:
    plain = folder / path.stem
    dashed = folder / "dashed.fasta"
    with gzip.open(path) as lines, plain.open("wb") as ours, dashed.open("wb") as theirs:
        for line in lines:
            ours.write(line)
            theirs.write(line if line.startswith(b">") else line.translate(_UNKNOWN_AS_GAP))
    first = cabin.hamming(cabin.read(plain))[:200, :200]
    np.testing.assert_array_equal(first[np.tril_indices(200, -1)], hammingdist.from_fasta(str(dashed), n=200).lt_array)
    task = "The unzipped SARS-CoV-2 alignment to its matrix"
    peers = {"hammingdist": lambda: hammingdist.from_fasta(str(dashed))}
    yield compare(task, lambda: cabin.hamming(cabin.read(plain)), peers)
    code = "import sys, cabin; cabin.hamming(cabin.read(sys.argv[1]))"
    yield Growth(f"{task}, with start-up", *run_python(["-c", code, str(plain)], bench.threads))


def run(bench: Bench) -> Iterator[Comparison | Growth]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=UserWarning):
        pyarrow.set_cpu_count(bench.threads)
        if path := find(bench, CENSUS):
            no_header = pyarrow.csv.ReadOptions(autogenerate_column_names=True)
            yield from _reading("the census", path, Path(folder), partial(pyarrow.csv.read_csv, read_options=no_header))
        if path := find(bench, YERSINIA):
            yield from _profiles(path, bench, Path(folder))
        if path := find(bench, SARS_COV_2):
            yield from _alignment(path, bench, Path(folder))
