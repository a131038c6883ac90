"""For what share of many random pairs BinSketch has the lowest variance."""

import numpy as np
import pandas as pd

from experiments.comparing.intervals import Interval, share_interval
from experiments.figures.cell_tables import interval_text, percent
from experiments.figures.naming import by_dataset, dataset_label, family_of, stale_note
from experiments.figures.tables import Table
from experiments.records.record import decode_array

RIVALS = ["bcs", "hlsh", "fh", "simhash"]
_AS_THE_AUTHORS_RAN = {"cabin_authors": ["bcs_authors", "hlsh_authors", "fh_authors", "simhash"]}
ABOUT_PAIRS = (
    "A saturated estimator hardly varies, so a method counts for a pair only if its bias there is no larger than its "
    "standard deviation."
)


def enron_first(steps: pd.DataFrame) -> list[pd.DataFrame]:
    """The paper's claim is about Enron."""
    return sorted(by_dataset(steps), key=lambda rows: family_of(rows["dataset"].iloc[0]) != "enron")


def _variances(rows: pd.DataFrame) -> np.ndarray:
    """Of one method, for each pair. Infinite where it does not count."""
    means, variances = (
        np.concatenate([decode_array(record.arrays[name]) for record in rows["record"]])
        for name in ("pair_means", "pair_variances")
    )
    return np.where(means**2 <= variances, variances, np.inf)


def share_lowest(rows: pd.DataFrame, own: str, rivals: list[str], comparisons: int = 1) -> Interval:
    """How often Figure 5 would show it lowest, at one size. It takes the seeds that all these methods ran."""
    rows = rows[rows["method"].isin([own, *rivals])]
    rows = rows[np.array(["pair_means" in record.arrays for record in rows["record"]], bool)]
    rows = rows[rows.groupby("seed")["method"].transform("size") == 1 + len(rivals)].sort_values("seed")
    if rows.empty:
        return Interval.unknown()
    ours, *theirs = (_variances(rows[rows["method"] == method]) for method in (own, *rivals))
    is_lowest = np.isfinite(ours) & (ours <= np.min(theirs, axis=0, initial=np.inf))
    return share_interval(is_lowest.sum(), len(ours), comparisons)


def lowest_table(steps: pd.DataFrame) -> Table | None:
    dims = sorted(steps["dim"].unique())
    rows = []
    for dataset in enron_first(steps):
        for own, rivals in (_AS_THE_AUTHORS_RAN | {"cabin": RIVALS}).items():
            shares = [share_lowest(dataset[dataset["dim"] == dim], own, rivals, len(dims)) for dim in dims]
            if n_pairs := max(share.n for share in shares):
                reading = "the text" if own == "cabin" else "the authors"
                rows.append(
                    [
                        dataset_label(dataset),
                        reading,
                        f"{n_pairs:,}",
                        *(interval_text(share, percent) for share in shares),
                    ]
                )
    caption = (
        "The share of random pairs for which BinSketch has a lower variance than BCS, H-LSH, FH and SimHash, with its "
        f"95% interval. {ABOUT_PAIRS}{stale_note(steps)}"
    )
    return Table(caption, ["Dataset", "Methods of", "Pairs", *(f"d = {dim}" for dim in dims)], rows) if rows else None
