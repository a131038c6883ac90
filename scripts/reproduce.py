"""Run every experiment on every dataset at hand, then write the report. Run it again to resume.

Further arguments, such as limits.seconds=600, go to every run and replace the values here. With profile=paper,
each experiment runs as that profile says.
"""

import argparse
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hydra.errors import HydraException

from experiments.datasets.download import local_file
from experiments.datasets.settings import Download, built_in
from experiments.figures.naming import TEST_SETS
from experiments.planning.request import request_for
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import share_out
from experiments.support.messages import UserError

REAL = ["kos", "nips", "enron", "nytimes", "pubmed", "braincell"]
REAL += ["enron_spam", "braincell_part", "classic3", "k1b", "wap", "worm", "worm_genes", "splice", "ancestry"]
REAL += TEST_SETS
STAND_INS = ["enron_like", "nytimes_like", "pubmed_like", "braincell_like"]
# Their rows are genes, which the paper does not cluster either.
_NOT_CLUSTERED = ("braincell", "braincell_part", "worm_genes")

_FAST = "methods=[cabin,bcs,hlsh,fh,simhash,calibrated,parity,cabin_authors,bcs_authors,hlsh_authors,fh_authors,"
_FAST += "kt_fast,chi2,mi]"
_ALGEBRA, _ITERATIVE = "methods=[lsa,pca,mca_sparse]", "methods=[lda,vae,nnmf]"
_USUAL = "limits.seconds=120 limits.memory_gb=16 time_kmodes_package=false"
_HALF_AN_HOUR = "limits.seconds=1800"


class Step(NamedTuple):
    experiment: str
    overrides: str
    # "real", "generated", "kos", or "others" for the real ones but KOS.
    data: str = "real"


# The quickest first. The dense `kt` and `mca` are only timed, since their sparse twins give the same results.
STEPS = [
    Step("theory", ""),
    Step("heatmap", ""),
    Step("variance", ""),
    Step("neighbours", ""),
    Step("rmse", ""),
    Step("speed", _FAST),
    Step("clustering", _FAST),
    Step("clustering", "methods=[spectral,spectral_calibrated,lsa_pipeline] dim=1000"),
    Step("heatmap", "methods=[cabin,cabin_authors]", "generated"),
    Step("speed", _FAST, "generated"),
    Step("clustering", "methods=[cabin,cabin_authors] dim=1000 k=5 time_kmodes_package=true limits.seconds=600"),
    Step("speed", _ALGEBRA),
    Step("clustering", _ALGEBRA),
    Step("speed", f"methods=[lda,vae,nnmf,mca] dims=[100,300,1000] {_HALF_AN_HOUR}", "kos"),
    Step("speed", f"method=kt dim=1000 {_HALF_AN_HOUR}", "kos"),
    Step("clustering", f"{_ITERATIVE} dims=[100,300,1000] seeds=1 {_HALF_AN_HOUR}", "kos"),
    Step("speed", "methods=[lda,vae,nnmf,mca] dims=[100,300,1000]", "others"),
    Step("speed", "method=kt dim=1000", "others"),
    Step("clustering", f"{_ITERATIVE} dims=[100,300,1000] seeds=1", "others"),
    Step("speed", "methods=[lsa,pca,mca_sparse,lda,vae,nnmf,mca,kt] dim=1000", "generated"),
]
EXPERIMENTS = list(dict.fromkeys(step.experiment for step in STEPS))


def datasets_at_hand(data_dir: Path) -> dict[str, list[str]]:
    """The real datasets that are in ``data_dir``, any other docword files there, and the stand-ins."""
    files = {name: local_file(config, data_dir) for name in REAL if isinstance(config := built_in(name), Download)}
    found = {name: [f"dataset={name}"] for name, file in files.items() if file}
    for path in sorted(data_dir.glob("docword.*.txt.gz")):
        # The whole of NIPS makes its pruned copy needless.
        if path not in files.values() and not (files["nips"] and "nips_pruned" in path.name):
            found[path.name.split(".")[1]] = ["dataset=file", f"dataset.path={path.name}"]
    return found | {name: [f"dataset={name}"] for name in STAND_INS}


def _applies(step: Step, dataset: str) -> bool:
    if dataset in STAND_INS:
        return step.data == "generated"
    if step.experiment == "clustering" and dataset in _NOT_CLUSTERED:
        return False
    return step.data in ("real", "kos" if dataset == "kos" else "others")


def _overrides(step: Step, given: list[str]) -> list[str]:
    if any(word.startswith("profile=") for word in given):
        return given
    words = {word.partition("=")[0]: word for word in [*_USUAL.split(), *step.overrides.split(), *given]}
    if step.experiment != "clustering":
        del words["time_kmodes_package"]
    return list(words.values())


def commands(datasets: dict[str, list[str]], wanted: set[str], given: list[str]) -> Iterator[tuple[str, ...]]:
    for step in STEPS:
        for dataset, choice in datasets.items():
            if {step.experiment, dataset} <= wanted and _applies(step, dataset):
                yield f"+exp={step.experiment}", *choice, *_overrides(step, given)


def _errors_of(words: list[str]) -> list[str]:
    """In this process, which spares each run the imports and its own figures."""
    request, summary = request_for(*words), JobSummary()
    try:
        run_cells(request, share_out(request.limits, request.threads, 1, False), summary)
    except UserError as error:
        return [str(error)]
    return summary.errors


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", type=Path, default=os.environ.get("CABIN_DATA", "data"))
    parser.add_argument("--results-dir", default="results/reproduced")
    parser.add_argument("--only", nargs="+", metavar="NAME", default=[], help="some experiments or datasets")
    arguments, given = parser.parse_known_args()
    datasets, only, errors = datasets_at_hand(arguments.data_dir), set(arguments.only), []
    if unknown := only - {*EXPERIMENTS, *datasets}:
        parser.error(f"{min(unknown)} is not at hand. Choose from: {', '.join([*EXPERIMENTS, *datasets])}")
    wanted = {*(only.intersection(EXPERIMENTS) or EXPERIMENTS), *(only.intersection(datasets) or datasets)}
    folders = [f"data_dir='{arguments.data_dir}'", f"results_dir='{arguments.results_dir}'"]
    for words in dict.fromkeys(commands(datasets, wanted, given)):
        print(f"$ python -m experiments.run {shlex.join(words)}", flush=True)
        try:
            errors += _errors_of([*words, *folders])
        except (UserError, HydraException, OSError) as error:
            parser.error(str(error))
    report = subprocess.run([sys.executable, "-m", "experiments.report", f"results_dir={arguments.results_dir}"])
    if errors:
        print("These failed, and are tried again next time:", *errors, sep="\n", file=sys.stderr)
    return 1 if errors else report.returncode


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
