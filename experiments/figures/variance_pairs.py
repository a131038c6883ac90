"""For what share of many random pairs BinSketch has the lowest variance."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.comparing.intervals import Interval, half_width, share_interval
from experiments.figures.cell_tables import interval_text, percent
from experiments.figures.naming import by_dataset, dataset_label, stale_note
from experiments.figures.tables import Table
from experiments.records.arrays import decode_array

RIVALS = ["bcs", "hlsh", "fh", "simhash"]
_AS_THE_AUTHORS_RAN = {"cabin_authors": ["bcs_authors", "hlsh_authors", "fh_authors", "simhash"]}
ABOUT_PAIRS = (
    "A saturated estimator hardly varies, so a method counts for a pair only if its bias there is no larger than its "
    "standard deviation. Pairs that the trials cannot decide widen the interval."
)


class _Errors(NamedTuple):
    """Of one method, for each pair."""

    variances: np.ndarray
    # Of one trial's squared deviation.
    spreads: np.ndarray
    is_in_range: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Errors":
        means, variances, fourth_moments = (
            np.concatenate([decode_array(record.arrays[name]) for record in rows["record"]]).astype(float)
            for name in ("pair_means", "pair_variances", "pair_fourth_moments")
        )
        return cls(variances, np.sqrt(np.maximum(fourth_moments - variances**2, 0)), means**2 <= variances)


def share_lowest(rows: pd.DataFrame, own: str, rivals: list[str], comparisons: int = 1) -> Interval:
    """Of one size on one dataset, from the seeds that all these methods ran."""
    rows = rows[rows["method"].isin([own, *rivals])]
    rows = rows[np.array(["pair_means" in record.arrays for record in rows["record"]], bool)]
    rows = rows[rows.groupby("seed")["method"].transform("size") == 1 + len(rivals)].sort_values("seed")
    if rows.empty:
        return Interval.unknown()
    ours, trials = _Errors.of(rows[rows["method"] == own]), rows["record"].iloc[0].cell.settings.trials
    # Whether it seems to be the lowest, surely is, and may be.
    is_lowest = np.tile(ours.is_in_range, (3, 1))
    for rival in rivals:
        theirs = _Errors.of(rows[rows["method"] == rival])
        half = half_width(np.hypot(ours.spreads, theirs.spreads), trials)
        is_lowest &= (theirs.variances - ours.variances >= np.outer([0, 1, -1], half)) | ~theirs.is_in_range
    seeming, sure, possible = (
        share_interval(count, is_lowest.shape[1], comparisons) for count in is_lowest.sum(axis=1)
    )
    return seeming._replace(low=sure.low, high=possible.high)


def lowest_table(steps: pd.DataFrame) -> Table | None:
    dims, rows = sorted(steps["dim"].unique()), []
    for dataset in by_dataset(steps):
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
