"""Time the kernels beside their peers, in one run and at equal threads. Needs the `bench` extra."""

import argparse
import os
import sys
import warnings
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
import scipy.sparse as sp
from benchmarks.timing import Bench, Growth, Size
from threadpoolctl import threadpool_limits

import cabin
from cabin.kernels import jit
from experiments.datasets.data import Data
from experiments.datasets.prepare import prepare
from experiments.datasets.settings import dataset_settings
from experiments.figures.cell_tables import ratio_text
from experiments.figures.tables import Table, number
from experiments.records.provenance import cpu_name
from experiments.support.paths import cache_folder, read_config

TOPICS = [
    "pairs",
    "sketching",
    "exact",
    "clustering",
    "bottleneck",
    "near_pairs",
    "search",
    "exact_search",
    "bits",
    "batches",
    "graphs",
    "growth",
    "sketchers",
    "genomes",
    "outbreaks",
]


def main() -> None:
    most = numba.config.NUMBA_NUM_THREADS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TOPICS, default=TOPICS)
    parser.add_argument("--threads", nargs="+", type=int, choices=range(1, most + 1), default=sorted({1, most}))
    parser.add_argument("--data-dir", type=Path, default=os.environ.get("CABIN_DATA", "data"))
    parser.add_argument("--download", action="store_true", help="fetch the molecules and poems if they are absent")
    arguments = parser.parse_args()
    try:
        topics = [import_module(f"benchmarks.{topic}") for topic in arguments.only]
    except ModuleNotFoundError as error:
        sys.exit(f"{error.name} is not installed. Run `make bench`, or pip install '.[bench]'.")
    jit.INTERPRETED_SECONDS = 0
    warnings.simplefilter("ignore", cabin.SaturationWarning)

    def load(name: str) -> sp.csr_matrix:
        config = dataset_settings(read_config("dataset", name))
        return Data.load(prepare(config, arguments.data_dir, cache_folder(None, Path("results"))).parsed).matrix

    corpus = "kos" if (arguments.data_dir / "docword.kos.txt.gz").exists() else "synthetic"
    rows = []
    sizes = []
    growths = []
    for topic in topics:
        for threads in arguments.threads:
            numba.set_num_threads(threads)
            with threadpool_limits(threads):
                for result in topic.run(
                    Bench(threads, corpus, load(corpus), load, arguments.data_dir, arguments.download)
                ):
                    if isinstance(result, Growth):
                        print(f"Timed: {result.task}, in {number(result.seconds)} s", file=sys.stderr)
                        growths.append(
                            [result.task, str(threads), number(result.seconds), number(result.peak_bytes / 1e6)]
                        )
                        continue
                    if isinstance(result, Size):
                        sizes.append(
                            [result.what, number(result.n_bytes / 1e6), f"{result.n_bytes / result.packed_bytes:.2f}×"]
                        )
                        continue
                    print(f"Timed: {result.task}", file=sys.stderr)
                    for peer, seconds in result.peers.items():
                        ours, theirs = (number(1000 * float(np.median(times))) for times in (result.ours, seconds))
                        rows.append([result.task, str(threads), ours, peer, theirs, ratio_text(result.ratio(peer))])
    caption = (
        f"Median times on {cpu_name()}. A ratio above 1 means that we are faster. After it is its 95% interval, "
        "over the rounds."
    )
    print(Table(caption, ["Task", "Threads", "Ours (ms)", "Peer", "Peer (ms)", "Ratio"], rows).markdown())
    if growths:
        print(Table("The peak counts the data too.", ["Task", "Threads", "Seconds", "Peak (MB)"], growths).markdown())
    if sizes:
        print(Table("Memory.", ["What", "MB", "Of the packed size"], sizes).markdown())


if __name__ == "__main__":
    main()
