"""Run every experiment on every dataset at hand, then write the report. Run it again to resume.

Further arguments, such as limits.seconds=600 or profile=paper, go to every run and replace the defaults here.
"""

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

from experiments.datasets.download import file_name
from experiments.datasets.settings import Download, built_in

REAL = ["kos", "nips", "enron", "nytimes", "pubmed", "braincell"]
REAL += ["classic3", "k1b", "wap", "worm", "worm_genes", "splice", "ancestry"]
STAND_INS = ["enron_like", "nytimes_like", "pubmed_like", "braincell_like"]
_FAST = "cabin,bcs,hlsh,fh,simhash,calibrated,parity,chi2,mi,cabin_authors,bcs_authors,hlsh_authors,fh_authors"
_SHORT = ["limits.seconds=15"]
_CLUSTERS = ["dims=[100,300,1000,2000]", "ks=[5,10,classes]", "time_kmodes_package=false", *_SHORT]
# Left out on the stand-ins, where most of these methods would only meet the limit.
_SLOW_CLUSTERS = [
    "methods=[kt_fast,lsa,pca,mca_sparse,vae,lda,nnmf,spectral,spectral_calibrated,lsa_pipeline]",
    "seeds=1",
    *_CLUSTERS,
]
# (experiment, its overrides), the quickest first. On KOS, the speed and RMSE experiments keep all their defaults.
RUNS = [
    ("heatmap", _SHORT),
    ("variance", []),
    ("neighbours", ["dims=[100,300,1000,3000]", "seeds=2", *_SHORT]),
    ("rmse", ["seeds=2", *_SHORT]),
    ("clustering", [f"methods=[{_FAST}]", "seeds=2", *_CLUSTERS]),
    ("speed", ["dims=[100,300,1000]", *_SHORT]),
    ("clustering", ["methods=[cabin]", "dim=1000", "k=5", "seeds=1", "limits.seconds=45"]),
    ("clustering", _SLOW_CLUSTERS),
]


def datasets_at_hand(data_dir: Path) -> dict[str, list[str]]:
    """The real datasets that are in ``data_dir``, any other docword files there, and the stand-ins."""
    files = {name: file_name(config) for name in REAL if isinstance(config := built_in(name), Download)}
    found = {name: [f"dataset={name}"] for name, file in files.items() if (data_dir / file).exists()}
    for path in sorted(data_dir.glob("docword.*.txt.gz")):
        if path.name not in files.values():
            found[path.name.split(".")[1]] = ["dataset=file", f"dataset.path={path.name}"]
    return found | {name: [f"dataset={name}"] for name in STAND_INS}


def overrides_for(experiment: str, dataset: str, defaults: list[str], given: list[str]) -> list[str]:
    if (experiment, dataset) in (("speed", "kos"), ("rmse", "kos")) or any(
        word.startswith("profile=") for word in given
    ):
        return given
    replaced = {word.partition("=")[0] for word in given}
    return [word for word in defaults if word.partition("=")[0] not in replaced] + given


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", type=Path, default=os.environ.get("CABIN_DATA", "data"))
    parser.add_argument("--results-dir", default="results/reproduced")
    parser.add_argument("--only", nargs="+", metavar="NAME", default=[], help="some experiments or datasets")
    arguments, given = parser.parse_known_args()
    datasets, failed = datasets_at_hand(arguments.data_dir), []
    experiments = {experiment for experiment, _ in RUNS}
    if unknown := set(arguments.only) - experiments - datasets.keys():
        parser.error(f"{min(unknown)} is not at hand. Choose from: {', '.join([*sorted(experiments), *datasets])}")
    wanted = {*(experiments & set(arguments.only) or experiments), *(datasets.keys() & arguments.only or datasets)}
    folders = [f"data_dir='{arguments.data_dir}'", f"results_dir='{arguments.results_dir}'"]
    for experiment, defaults in RUNS:
        for dataset, choice in datasets.items():
            if {experiment, dataset} <= wanted and not (defaults is _SLOW_CLUSTERS and dataset in STAND_INS):
                words = [f"+exp={experiment}", *choice, *overrides_for(experiment, dataset, defaults, given)]
                print(f"\n$ python -m experiments.run {shlex.join(words)}", flush=True)
                if subprocess.run([sys.executable, "-m", "experiments.run", *words, *folders]).returncode:
                    failed.append(f"{experiment} on {dataset}")
    report = subprocess.run([sys.executable, "-m", "experiments.report", f"results_dir={arguments.results_dir}"])
    if failed:
        print(f"These had errors, and are retried next time: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else report.returncode


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
