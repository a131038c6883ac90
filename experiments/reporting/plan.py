"""The runs that the paper's figures and the verdicts on its claims rest on. What both need is run once."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from experiments.figures.naming import PAPERS_DATASETS
from experiments.planning.request import require_choice
from experiments.reporting.claims.claim import PAPER
from experiments.running.steps import file_at_hand
from experiments.support.messages import UserError

# These are the versions that the paper's authors ran.
HASHING = "cabin_authors,bcs_authors,hlsh_authors,fh_authors,simhash"
# Clustering these is so quick that they get twice the seeds that a rank needs.
SMALL = ("kos", "nips")

_RMSE = f"+exp=rmse methods=[{HASHING},kt_fast]"
_VARIANCE = f"+exp=variance methods=[{HASHING}]"
_HEATMAP = f"+exp=heatmap methods=[{HASHING}]"
# A method that passes the limit still gives a lower bound, which is mostly enough.
_SPEED = f"+exp=speed methods=[{HASHING},lsa,pca,mca,lda,vae,nnmf,kt]"
_CLUSTERING = "+exp=clustering ks=[5,10,20] time_kmodes_package=false"
_PACKAGE = "+exp=clustering method=cabin_authors dim=1000 k=5 seeds=3 time_kmodes_package=true limits.seconds=600"


def _family(dataset: str) -> str:
    return dataset.split("_")[0]


def papers_datasets(named: Sequence[str], data_dir: Path, given: Sequence[str]) -> Sequence[str]:
    """By default they are those at hand or, if there is none, the two small ones. ``given`` goes to every run."""
    if chosen := [word for word in given if word.lstrip("+").partition("=")[0] in ("exp", "dataset")]:
        raise UserError(f"{chosen[0]} is not valid here. This chooses the experiments itself, for datasets=A,B.")
    names = named or [name for name in PAPERS_DATASETS if file_at_hand(name, data_dir)] or SMALL
    for name in names:
        require_choice("dataset", name)
        if _family(name) not in PAPERS_DATASETS:
            raise UserError(
                f"No claim or figure of the paper is about {name}.\nChoose from: {', '.join(PAPERS_DATASETS)}"
            )
    return names


def figure_steps(dataset: str, datasets: Sequence[str], has_profile: bool) -> Iterator[str]:
    """What the paper draws for one dataset is run on the first of ``datasets`` if that one is not among them."""
    yield _RMSE
    for step, claim in ((_VARIANCE, "variance"), (_HEATMAP, "heatmap")):
        if dataset == next((name for name in datasets if _family(name) == PAPER[claim]["dataset"]), datasets[0]):
            yield step
    yield _SPEED
    others = "kt_fast,lsa,pca,mca_sparse,lda,vae,nnmf"
    # A profile has its own values of these.
    effort = "" if has_profile else "planned_seeds=10 seconds_for_seeds=30 limits.seconds=45"
    yield f"{_CLUSTERING} methods=[{HASHING},{others}] {effort}"
    yield _PACKAGE


def verdict_steps(dataset: str) -> Iterator[str]:
    """One that is named after a dataset of the paper, such as enron_spam, gets that dataset's steps."""
    family = _family(dataset)
    clustering = PAPER["clustering"]
    yield "+exp=theory"
    yield f"{_RMSE} seeds=40"
    if family == PAPER["variance"]["dataset"]:
        yield _VARIANCE
    if family == PAPER["heatmap"]["dataset"]:
        yield _HEATMAP
    yield f"{_SPEED} dim=1000"
    ranks = f"{_CLUSTERING} planned_seeds={100 if dataset in SMALL else 50}"
    if family in clustering["top_few"]["datasets"]:
        yield f"{ranks} dims=[1000,2000,3000] methods=[{HASHING},kt_fast] seconds_for_seeds=1200"
    if family in clustering["top_two"]["datasets"]:
        yield f"{ranks} dim=3000 methods=[{HASHING},kt_fast]"
    if dataset == "kos":
        yield f"{ranks} dim=1000 methods=[lsa,pca,mca_sparse] planned_seeds=50 seconds_for_seeds=900"
    if isinstance(clustering["speed_up"].get(family), float):
        yield _PACKAGE
