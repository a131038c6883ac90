"""Which method to use when, computed from the results on real data."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from experiments.comparing.standings import Standings
from experiments.figures.cell_tables import headline_dim, times
from experiments.figures.lines import measured
from experiments.figures.naming import by_dataset, by_purpose, method_label, titles_listed
from experiments.planning.experiment import RELATIVE_RECALL, RMSE, Measure
from experiments.records.runs import Run
from experiments.reporting.commands import sweeps_behind
from experiments.suite.clustering.classes import class_rows, quality_rows
from experiments.suite.heatmap.times import speed_up
from experiments.suite.neighbours import NEAR_RMSE
from experiments.suite.neighbours.frontier import within_budget

ABOUT_ADVICE = (
    "The constants of our own methods were chosen on the tuning sets, and nothing was chosen by the test sets. A "
    "method is surely first on a dataset if its 95% intervals put it ahead of every other."
)
_MOST_NAMED = 3


class Advice(NamedTuple):
    goal: str
    # For the test sets, the tuning sets and the other sets, as far as they were run.
    by_purpose: dict[str, str]
    figure: str
    # They make the results that it rests on.
    commands: list[str]


def best_method(rows: pd.DataFrame, measure: Measure) -> str | None:
    """Among those that were run on every dataset, the one that is surely first on the most."""
    standings = Standings(rows, measure).complete()
    if len(standings.methods) < 2:
        return None
    leaders = standings.leaders().values()
    possibly = Counter(name for names in leaders for name in names)
    surely = Counter(names[0] for names in leaders if len(names) == 1)
    best = max(possibly, key=lambda name: (surely[name], possibly[name]))
    # Any of these could still turn out to be first on as many datasets.
    rivals = [name for name in possibly if name != best and possibly[name] >= surely[best]]
    if len(rivals) >= _MOST_NAMED:
        return f"inconclusive among {len(rivals) + 1} methods"
    names = " or ".join(method_label(rows[rows["method"] == name]) for name in (best, *rivals))
    return f"{names}: inconclusive" if rivals else f"{names}: surely first on {surely[best]} of {len(leaders)}"


def _no_sketch(timed: pd.DataFrame) -> str | None:
    ratios = [ratio.estimate for rows in by_dataset(timed) if (ratio := speed_up(rows, "exact")).n]
    if not ratios:
        return None
    span = f"{times(min(ratios))} to {times(max(ratios))}" if len(ratios) > 1 else times(ratios[0])
    return f"No sketch: no error, in {span} the time of Cabin"


def _lossless(rows: pd.DataFrame, bits: int) -> Advice:
    texts = {}
    for purpose, part in by_purpose(rows).items():
        fits = [dataset["dataset"].iloc[0] for dataset in by_dataset(part) if dataset["bits_per_row"].mean() <= bits]
        share = f"{len(fits)} of {part['dataset'].nunique()}"
        texts[purpose] = f"Lossless: no error, on the {share} that fit ({titles_listed(fits)})" if fits else "None fits"
    return Advice(f"Rows that may take {bits:,} bits on average", texts, "frontier", sweeps_behind(rows))


def _best(rows: pd.DataFrame, *goals: tuple[str, Measure, str]) -> Iterator[Advice]:
    """Each goal comes with its measure and its figure."""
    commands = sweeps_behind(rows)
    for goal, measure, figure in goals:
        found = {purpose: best_method(part, measure) for purpose, part in by_purpose(rows).items()}
        yield Advice(goal, {purpose: text for purpose, text in found.items() if text}, figure, commands)


def advice(runs: dict[str, Run]) -> list[Advice]:
    real = {name: run.of_data(generated=False) for name, run in runs.items()}
    found = []
    if "heatmap" in real:
        timed = real["heatmap"].timed.query("method == 'cabin'")
        texts = {purpose: text for purpose, rows in by_purpose(timed).items() if (text := _no_sketch(rows))}
        found.append(Advice("Rows that fit in memory", texts, "heatmap_times", sweeps_behind(timed)))
    if "neighbours" in real and len(rows := measured(real["neighbours"].frame, "bits_per_row", RMSE.column)):
        dim = headline_dim(rows)
        found.append(_lossless(rows[(rows["method"] == "lossless") & (rows["dim"] == dim)], dim))
        rows = within_budget(rows, dim)
        rows = rows.assign(both=rows[RMSE.column] + rows[NEAR_RMSE.column])
        found += _best(
            rows,
            (f"Distances, where no row may take over {dim:,} bits", RMSE, "neighbours"),
            ("Nearest neighbours from those bits, by relative distance", RELATIVE_RECALL, "frontier"),
            ("Near-duplicates", NEAR_RMSE, "neighbours"),
            ("Far and near pairs alike", Measure("both", "", lower_is_better=True), "neighbours"),
        )
    if "clustering" in real and len(frame := real["clustering"].frame):
        rows = class_rows(quality_rows(frame))
        found += _best(rows, ("Clusters that match true classes", Measure("label_nmi", "NMI"), "true_classes"))
    return [line for line in found if line.by_purpose]
