"""Whole commands on generated profiles of a national collection's size. They need 10 GB of temporary disk space."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.genomes import YERSINIA, find, read_by_pyarrow
from benchmarks.processes import run_python
from benchmarks.timing import Bench, Growth

N_LOCI = 3002
_MOST_CHANGES = 10
_MOST_FAILURES = 10


def write_profiles(path: Path, real: np.ndarray, n_rows: int) -> None:
    """Each is a real row, with its loci repeated to fill the width, and a few new alleles and failed calls."""
    rng = np.random.default_rng(0)
    texts = np.array([str(allele) for allele in range(5000)], object)
    widened = real[:, np.arange(N_LOCI) % real.shape[1]]
    first_new = real.max() + 1
    with path.open("w") as file:
        print("FILE", *(f"locus{locus}" for locus in range(N_LOCI)), sep="\t", file=file)
        for number in range(n_rows):
            row = widened[rng.integers(len(real))].copy()
            changed = rng.integers(N_LOCI, size=rng.integers(_MOST_CHANGES + 1))
            row[changed] = rng.integers(first_new, len(texts), len(changed))
            row[rng.integers(N_LOCI, size=rng.integers(_MOST_FAILURES + 1))] = 0
            print(f"s{number}", "\t".join(texts[row].tolist()), sep="\t", file=file)


def run(bench: Bench) -> Iterator[Growth]:
    if not (path := find(bench, YERSINIA)):
        return
    real = read_by_pyarrow(path).to_pandas().to_numpy()[:, 1:]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = folder / "small.tsv"
        file = folder / "profiles.tsv"
        write_profiles(small, real, 9000)

        def timed(task: str, line: str) -> Growth:
            """After a run on a few rows, which compiles the kernels."""
            command, *flags = line.split()
            for data in (small, file):
                words = ["-m", "cabin", command, str(data), *flags, "-o", str(folder / "out.tsv")]
                seconds, peak = run_python(words, bench.threads)
            return Growth(task, seconds, peak)

        write_profiles(file, real, 200_000)
        rows = "200,000 generated profiles"
        yield timed(f"{rows}: pairs within 10", "distances --max-distance 10 --no-skip-missing")
        yield timed(f"{rows}: the same, skipping", "distances --max-distance 10")
        yield timed(f"{rows}: link at 5 and 10, skipping", "link --thresholds 5,10")
        write_profiles(file, real, 1_000_000)
        yield timed("1,000,000 generated profiles: link at 5 and 10, skipping", "link --thresholds 5,10")
