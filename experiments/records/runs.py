"""Choose, among all the records of an experiment, those that may be drawn and compared together."""

from typing import NamedTuple

import pandas as pd

from experiments.records.variants import as_words, labelled, settings_options


class Run(NamedTuple):
    """The results of one experiment under one set of its settings, ready to be drawn."""

    key: str
    # Those that differ from the other runs'. Empty if there are no others.
    settings: str
    frame: pd.DataFrame
    # For times and memory. Here each machine's share of a dataset is a dataset of its own.
    timed: pd.DataFrame

    @property
    def experiment(self) -> str:
        return str(self.frame["experiment"].iloc[0])

    def of_data(self, generated: bool) -> "Run":
        frame, timed = (rows[rows["stand_in"] == generated] for rows in (self.frame, self.timed))
        return self._replace(frame=frame, timed=timed)


def _preferred(frame: pd.DataFrame, *apart: str) -> pd.DataFrame:
    """All the seeds of a point come from one source, so that no average counts a cell twice or mixes two codes.

    Current rows go before stale ones, then those with a value before failures, and then the earlier source.
    """
    point = [frame[column] for column in ("dataset", "method", "dim", "k", *apart) if column in frame]
    has_value = (frame["status"] == "ok").groupby([*point, frame["source"], frame["stale"]], dropna=False)
    rank = (2 * frame["stale"] + ~has_value.transform("any")) * (frame["source"].max() + 1) + frame["source"]
    return frame[rank == rank.groupby(point, dropna=False).transform("min")]


def _quick_to_slice(frame: pd.DataFrame) -> pd.DataFrame:
    """Figures and tables take thousands of slices, and each of pandas's string columns is sliced on its own."""
    return frame.astype({column: object for column in frame if frame[column].dtype == "str"}).copy()


def _commonest(values: "pd.Series[str]") -> str:
    return str(values.mode().iloc[0])


def _apart_by_machine(frame: pd.DataFrame) -> pd.DataFrame:
    """A dataset keeps its name where most of it was timed. Any machine but the main one is named in the label."""
    where = "timed on " + frame["machine"]
    is_visitor = frame["machine"] != frame.groupby("dataset")["machine"].transform(_commonest)
    is_named = is_visitor | (frame["machine"] != _commonest(frame["machine"]))
    options = (frame["dataset_options"] + ", " + where).str.removeprefix(", ")
    return frame.assign(
        dataset=frame["dataset"].mask(is_visitor, frame["dataset"] + " (" + where + ")"),
        dataset_options=frame["dataset_options"].mask(is_named, options),
    )


def runs_of(frame: pd.DataFrame) -> list[Run]:
    """The main one is first: the one with the most cells, unless the quick profile made them."""
    options = settings_options(frame)
    runs = []
    for key, rows in frame.groupby("settings_key"):
        own = as_words(options[key])
        rows = _quick_to_slice(labelled(rows).assign(settings=own))
        runs.append(Run(str(key), own, _preferred(rows), _apart_by_machine(_preferred(rows, "machine"))))

    def weight(run: Run) -> tuple[bool, int]:
        return any(record.profile != "quick" for record in run.frame["record"]), len(run.frame)

    return sorted(runs, key=weight, reverse=True)
