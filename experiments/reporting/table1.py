"""Table 1: the datasets as we measured them, and whether the paper describes them rightly."""

import pandas as pd

from experiments.figures.naming import by_dataset, current_record, dataset_label
from experiments.figures.tables import Table
from experiments.reporting.verdicts import (
    AT_TABLE_DIM,
    PAPER,
    Claim,
    Evidence,
    Judgement,
    Verdict,
    counterpart,
    findings,
)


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
    # A stand-in is built to match the table, so it cannot test it.
    if rows["dataset"].iloc[0] != (dataset := counterpart(rows)):
        return None
    claimed, ours = PAPER["table1"][dataset], _columns(rows)
    differing = [name for name in ours if ours[name] != claimed[name]]
    paper, measured = (", ".join(f"{name} {row[name]:,}" for name in differing or ours) for row in (claimed, ours))
    if differing:
        return Judgement(paper, f"{measured}; the rest agrees", Verdict.OTHER_SIZE)
    return Judgement(paper, measured, Verdict.REPRODUCED)


def table_1_claim(frame: pd.DataFrame) -> Claim:
    rule = "All five numbers agree; otherwise it is another size. A sampled dataset may differ by its sample."
    found, evidence = (
        findings(frame, _judge, two_readings=False),
        Evidence("table1", "heatmap", ["cabin"], AT_TABLE_DIM),
    )
    return Claim("Table 1 describes the datasets", rule, "Table 1", found, evidence)
