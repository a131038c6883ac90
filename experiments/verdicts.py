"""Run only what the verdicts on the paper's claims rest on, and then judge them. Run it again to resume.

python -m experiments.verdicts [datasets=kos,nips] [results_dir=results/verdicts] [data_dir=FOLDER] [KEY=VALUE ...]

By default it takes those of the paper's six datasets that are in data_dir or, if there is none, KOS and NIPS. A
dataset that you name is downloaded if need be. KOS and NIPS take about an hour together on two cores.

Further settings go to every run. first_seed=1000 gives other seeds than the published ones. limits.seconds=1800 waits
longer for the slow baselines.
"""

import os
import signal
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from experiments.support.messages import UserError
from experiments.support.settings import items_of, run_command

_KEYS = {"datasets": "A,B", "results_dir": "FOLDER", "data_dir": "FOLDER"}
# The verdicts rest on the versions that the paper's authors ran.
HASHING = "cabin_authors,bcs_authors,hlsh_authors,fh_authors,simhash"
# Clustering these is so quick that they get twice the seeds that a rank needs.
SMALL = ("kos", "nips")


def steps_for(dataset: str) -> Iterator[str]:
    """One that is named after a dataset of the paper, such as enron_spam, gets that dataset's steps."""
    from experiments.reporting.claims.claim import PAPER

    family, clustering = dataset.split("_")[0], PAPER["clustering"]
    yield "+exp=theory"
    yield f"+exp=rmse methods=[{HASHING},kt_fast] seeds=40"
    if family == PAPER["variance"]["dataset"]:
        yield f"+exp=variance methods=[{HASHING}]"
    if family == PAPER["heatmap"]["dataset"]:
        yield f"+exp=heatmap methods=[{HASHING}]"
    # A method that passes the limit still gives a lower bound, which is mostly enough.
    yield f"+exp=speed dim=1000 methods=[{HASHING},lsa,pca,mca,lda,vae,nnmf,kt]"
    ranks = f"+exp=clustering ks=[5,10,20] time_kmodes_package=false planned_seeds={100 if dataset in SMALL else 50}"
    if family in clustering["top_few"]["datasets"]:
        yield f"{ranks} dims=[1000,2000,3000] methods=[{HASHING},kt_fast] seconds_for_seeds=1200"
    if family in clustering["top_two"]["datasets"]:
        yield f"{ranks} dim=3000 methods=[{HASHING},kt_fast]"
    if dataset == "kos":
        yield f"{ranks} dim=1000 methods=[lsa,pca,mca_sparse] planned_seeds=50 seconds_for_seeds=900"
    if isinstance(clustering["speed_up"].get(family), float):
        yield "+exp=clustering method=cabin_authors dim=1000 k=5 seeds=3 time_kmodes_package=true limits.seconds=600"


def _verdicts(given: list[str], datasets: str = "", results_dir: str = "results/verdicts", data_dir: str = "") -> int:
    # Imported late, so that the help does not wait for the scientific libraries.
    from experiments.figures.naming import PAPERS_DATASETS
    from experiments.planning.request import require_choice
    from experiments.running.steps import file_at_hand, run_and_report, with_overrides

    if chosen := [word for word in given if word.lstrip("+").partition("=")[0] in ("exp", "dataset")]:
        raise UserError(f"{chosen[0]} is not valid here. This chooses the experiments itself, for datasets=A,B.")
    folder = Path(data_dir or os.environ.get("CABIN_DATA", "data")).expanduser()
    names = items_of(datasets) or [name for name in PAPERS_DATASETS if file_at_hand(name, folder)] or SMALL
    for name in names:
        require_choice("dataset", name)
        if name.split("_")[0] not in PAPERS_DATASETS:
            raise UserError(f"No claim is about {name}.\nChoose from: {', '.join(PAPERS_DATASETS)}")
    steps = (with_overrides(step, [f"dataset={name}", *given]) for name in names for step in steps_for(name))
    return run_and_report(steps, folder, results_dir)


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    given = [word for word in sys.argv[1:] if "=" in word and word.partition("=")[0] not in _KEYS]
    sys.argv[1:] = [word for word in sys.argv[1:] if word not in given]
    return run_command(partial(_verdicts, given), _KEYS, __doc__)


if __name__ == "__main__":
    sys.exit(main())
