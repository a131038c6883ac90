"""Make the published run: every experiment, on the datasets at hand, and then the report. Run it again to resume.

It takes about fifteen hours on two cores. What a verdict rests on comes first. Further arguments, such as
limits.seconds=600, go to every run and replace the values here. With profile=paper, each experiment runs as that
profile says.
"""

import argparse
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.figures.naming import SEARCH_SETS, TEST_SETS
from experiments.reporting.plan import HASHING, SMALL, verdict_steps
from experiments.running.steps import file_at_hand, run_and_report, with_overrides
from experiments.support.messages import UserError
from experiments.support.paths import config_names

LARGE = ["enron", "nytimes", "pubmed", "braincell", "enron_spam"]
WITH_CLASSES = [*TEST_SETS, "classic3", "k1b", "wap", "worm", "splice", "ancestry"]
STAND_INS = ["enron_like", "nytimes_like", "pubmed_like", "braincell_like"]
_BY_TEXT = "cabin,bcs,hlsh,fh"
_ALGEBRA = "lsa,pca,mca_sparse"
_QUICK = f"{HASHING},{_BY_TEXT},calibrated,parity,kt_fast,chi2,mi"
_CLUSTERS = "+exp=clustering ks=[5,10,20] time_kmodes_package=false"
_HALF_AN_HOUR = "limits.seconds=1800"
_ACCURACY = ["+exp=theory", "+exp=rmse", "+exp=heatmap", "+exp=variance", "+exp=neighbours"]
_CLASSES = "+exp=clustering k=classes dim=1000 seeds=20 time_kmodes_package=false "
_CLASSES += "methods=[cabin,calibrated,bottleneck,spectral,spectral_calibrated,lsa_pipeline]"

# Every method of the paper gets its figure in Table 3, and every rival that can afford them gets its 50 seeds. The
# dense kt and mca are only timed, since their sparse twins give the same results.
_OF_SMALL = [
    *_ACCURACY,
    f"+exp=speed methods=[{_QUICK},{_ALGEBRA}] limits.seconds=120",
    f"+exp=speed dim=1000 methods=[mca,lda,vae,nnmf,kt] seeds=1 {_HALF_AN_HOUR}",
    f"{_CLUSTERS} dims=[1000,2000,3000] methods=[{HASHING},kt_fast] seeds=100",
    f"{_CLUSTERS} methods=[{HASHING},kt_fast] seeds=50",
    f"{_CLUSTERS} dims=[1000,2000,3000] methods=[{_BY_TEXT}] seeds=50",
    f"{_CLUSTERS} dims=[1000,2000,3000] methods=[{_ALGEBRA}] seeds=50",
    f"{_CLUSTERS} dims=[100,300,500] methods=[{_ALGEBRA}] seeds=20",
    f"{_CLUSTERS} dim=1000 methods=[calibrated,parity,chi2,mi,spectral,spectral_calibrated,lsa_pipeline] seeds=20",
    "+exp=clustering method=cabin dim=1000 k=5 seeds=3 time_kmodes_package=true",
    f"+exp=speed dims=[100,300] methods=[mca,lda,vae,nnmf] seeds=1 {_HALF_AN_HOUR}",
    f"{_CLUSTERS} dim=100 methods=[lda,vae,nnmf] seeds=1 {_HALF_AN_HOUR}",
]
# On KOS the package's time varies so much that three seeds decide nothing.
_MORE_OF_KOS = "+exp=clustering method=cabin_authors dim=1000 k=5 seeds=30 first_seed=2000 time_kmodes_package=true "
_MORE_OF_KOS += "kmodes_package_seeds=30 limits.seconds=600"
# Figure 9's claim was open after 100 seeds. These were fixed before any of them was run, and are not to be added to.
_MORE_OF_NIPS = f"{_CLUSTERS} dim=3000 methods=[{HASHING},kt_fast] seeds=400 first_seed=10000"
_OF_LARGE = [
    *_ACCURACY,
    f"+exp=speed methods=[{_QUICK},{_ALGEBRA}] planned_seeds=3 limits.seconds=120",
    f"{_CLUSTERS} dims=[100,300,500] methods=[{HASHING},kt_fast] seeds=10",
    f"{_CLUSTERS} dims=[100,300] methods=[{_ALGEBRA}] seeds=3",
    _CLASSES,
]
# These decide nothing, so no slow method runs on them.
_SPEED_OF_HASHING = f"+exp=speed dim=1000 methods=[{HASHING},{_BY_TEXT}]"
_OF_PARTS = [*_ACCURACY, _SPEED_OF_HASHING]
_OF_CLASS_SETS = ["+exp=neighbours dims=[100,300,1000,3000]", "+exp=heatmap method=cabin", _CLASSES]
_OF_STAND_INS = ["+exp=heatmap methods=[cabin,cabin_authors]", _SPEED_OF_HASHING]


def datasets_at_hand(data_dir: Path) -> dict[str, list[str]]:
    """The arguments for the real datasets in ``data_dir``, any other docword files there, and the stand-ins."""
    names = [*SMALL, *LARGE, "enron_2k", "braincell_part", "worm_genes", *WITH_CLASSES, *SEARCH_SETS]
    files = {name: file_at_hand(name, data_dir) for name in names}
    found = {name: [f"dataset={name}"] for name, file in files.items() if file}
    for path in sorted(data_dir.glob("docword.*.txt.gz")):
        # The whole of NIPS makes its pruned copy needless.
        if path not in files.values() and not (files["nips"] and "nips_pruned" in path.name):
            found[path.name.split(".")[1]] = ["dataset=file", f"dataset.path={path.name}"]
    return found | {name: [f"dataset={name}"] for name in STAND_INS}


def _steps_of(dataset: str) -> list[str]:
    if dataset in SMALL:
        return [*_OF_SMALL, _MORE_OF_KOS if dataset == "kos" else _MORE_OF_NIPS]
    if dataset in LARGE:
        # Brain Cell's rows are genes, which the paper does not cluster either.
        steps = [step for step in _OF_LARGE if dataset != "braincell" or "clustering" not in step]
        return [*verdict_steps(dataset), *(step for step in steps if step != _CLASSES or dataset == "enron_spam")]
    if dataset in WITH_CLASSES:
        return _OF_CLASS_SETS
    if dataset in SEARCH_SETS:
        return ["+exp=search"]
    return _OF_STAND_INS if dataset in STAND_INS else _OF_PARTS


def plan(datasets: list[str]) -> Iterator[tuple[str, str]]:
    """(dataset, step), in running order."""
    yield from ((dataset, step) for dataset in datasets if dataset in SMALL for step in verdict_steps(dataset))
    yield from ((dataset, step) for dataset in datasets for step in _steps_of(dataset))


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", type=Path, default=os.environ.get("CABIN_DATA", "data"))
    parser.add_argument("--results-dir", default="results/reproduced")
    parser.add_argument("--only", nargs="+", metavar="NAME", default=[], help="some experiments or datasets")
    arguments, given = parser.parse_known_args()
    datasets = datasets_at_hand(arguments.data_dir)
    only = set(arguments.only)
    steps = []
    if unknown := only - {*(experiments := config_names("exp")), *datasets}:
        parser.error(f"{min(unknown)} is not at hand. Choose from: {', '.join([*experiments, *datasets])}")
    has_profile = any(word.startswith("profile=") for word in given)
    for dataset, step in plan([name for name in datasets if name in only] or list(datasets)):
        experiment = step.split()[0]
        if experiment.removeprefix("+exp=") in (only.intersection(experiments) or experiments):
            own = experiment if has_profile else f"{step} limits.memory_gb=16"
            steps.append(with_overrides(own, [*datasets[dataset], *given]))
    try:
        return run_and_report(steps, arguments.data_dir, arguments.results_dir)
    except (UserError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
