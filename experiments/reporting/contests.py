"""Our sketches against their tuned opponents, at every size on every dataset."""

from collections import Counter

import pandas as pd

from experiments.comparing.standings import Standings
from experiments.figures.method_groups import OPPONENTS, OURS
from experiments.figures.naming import by_purpose, method_label, stale_note
from experiments.figures.tables import Table
from experiments.planning.experiment import RELATIVE_RECALL, RMSE, Measure
from experiments.suite.neighbours import NEAR_RMSE
from experiments.support.messages import listed

_CAPTION = (
    "A contest is one measure at one size on one dataset, on held-out rows. We win if one of our sketches is surely "
    "ahead of every opponent, and lose if one opponent is surely ahead of all of ours. The intervals of a contest hold "
    "together."
)


def contest(rows: pd.DataFrame, measure: Measure) -> tuple[str, list[str]] | None:
    """(won, lost or inconclusive; the opponents that beat all of ours). None unless both sides ran."""
    standings = Standings(rows, measure)
    ours, theirs = ([method for method in side if method in standings.methods] for side in (OURS, OPPONENTS))
    if not (ours and theirs):
        return None
    sides = {
        (own, rival): lead.side_of(0)
        for own in ours
        for rival in theirs
        for lead in standings.leads(own, rival, len(ours) * len(theirs)).values()
    }
    if winners := [rival for rival in theirs if all(sides[own, rival] < 0 for own in ours)]:
        return "lost", winners
    return "won" if any(all(sides[own, rival] > 0 for rival in theirs) for own in ours) else "inconclusive", []


def contest_tables(frame: pd.DataFrame) -> list[Table]:
    lines = []
    for purpose, rows in by_purpose(frame[~frame["stand_in"]] if len(frame) else frame).items():
        points = [point for _, point in rows.groupby(["dataset", "dim"])]
        for measure in (RMSE, RELATIVE_RECALL, NEAR_RMSE):
            held = [(point["dim"].iloc[0], found) for point in points if (found := contest(point, measure))]
            counts = Counter(outcome for _, (outcome, _) in held)
            sizes = [f"{dim:,}" for dim in sorted({dim for dim, (_, winners) in held if winners})]
            winners = sorted({method_label(rows[rows["method"] == name]) for _, (_, names) in held for name in names})
            if held:
                numbers = [str(counts[outcome]) for outcome in ("won", "inconclusive", "lost")]
                lines.append([f"{purpose} sets", measure.title, *numbers, listed(sizes) or "–", listed(winners) or "–"])
    header = ["On", "Measure", "Won", "Inconclusive", "Lost", "Lost at bits", "Lost to"]
    return [Table(_CAPTION + stale_note(frame), header, lines)] if lines else []
