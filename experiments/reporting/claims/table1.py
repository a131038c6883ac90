"""Table 1: the datasets as we measured them, and whether the paper describes them rightly."""

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.figures.naming import PAPERS_DATASETS, by_dataset, current_record, dataset_label
from experiments.figures.tables import Table
from experiments.reporting.claims.claim import AT_TABLE_DIM, PAPER, Claim, Evidence, as_it_is, findings
from experiments.reporting.claims.verdicts import Judgement, Scale, Verdict

# A smaller difference, such as a count that is off by one, is a note.
_TOLERANCE = 0.05
# These depend on the sample, where the paper takes one.
_OF_SAMPLE = ("categories", "sparsity", "density")


def _columns(rows: pd.DataFrame) -> dict[str, float]:
    info = current_record(rows).dataset
    return {
        "categories": info.max_category,
        "dimension": info.n_columns,
        "sparsity": round(100 * (1 - info.density / info.n_columns), 2),
        "density": info.density,
        "points": info.n_rows,
    }


def table_1(frame: pd.DataFrame) -> Table:
    rows = [[dataset_label(part), *(f"{value:,}" for value in _columns(part).values())] for part in by_dataset(frame)]
    caption = (
        "The datasets that were run. Categories is the largest code, density the most non-zeros in a row, "
        "and sparsity the share of zeros in that row."
    )
    return Table(caption, ["Dataset", "Categories", "Dimension", "Sparsity (%)", "Density", "Points"], rows)


def _judge(rows: pd.DataFrame) -> Judgement | None:
    # Other data has no line in the table, and a stand-in is built to match one.
    if not (claimed := PAPER["table1"].get(rows["dataset"].iloc[0])):
        return None
    ours = _columns(rows)
    is_sampled = current_record(rows).dataset.config.given.get("sample")
    gaps = {name: abs(ours[name] / claimed[name] - 1) for name in ours if not (is_sampled and name in _OF_SAMPLE)}
    largest = max(gaps.values())
    scale = Scale([_TOLERANCE], [Verdict.REPRODUCED, Verdict.CONTRADICTED])
    notes = [
        f"{name.capitalize()}: {ours[name]:,} here, and {claimed[name]:,} in the paper."
        for name in ours
        if ours[name] != claimed[name]
    ]
    return Judgement([scale.check("Largest difference", Interval.exact(largest), f"{largest:.1%}")], notes)


def table_1_claim(frame: pd.DataFrame) -> Claim:
    rule = (
        f"Each number agrees to within {_TOLERANCE:.0%}. Any difference is noted. Of a sample, only the shape counts."
    )
    found = findings(frame, _judge, PAPERS_DATASETS, as_it_is)
    evidence = Evidence("table1", "heatmap", ["cabin"], AT_TABLE_DIM)
    return Claim("table1", "The datasets have the shapes of Table 1", rule, PAPERS_DATASETS, found, evidence)
