"""From a table with the columns of results.csv to rows that can be compared with each other.

A user may have filtered that table, or joined several. So this goes by its columns alone.
"""

import functools
import re
from collections.abc import Iterable, Sequence

import pandas as pd

from experiments.planning.experiment import TABLE_DIM, Measure, experiment_named, in_order
from experiments.planning.settings import IDEAL, PACKAGE
from experiments.support.messages import UserError, listed, not_among
from experiments.support.paths import config_names

_OPTIONAL = {"dataset": "data", "status": "ok", "stale": False, "deterministic": False, "stand_in": False}
_OPTIONAL |= {"supervised": False, "contended": False, "machine": "", "colour": None, "task": None}
# The columns that no experiment declares, by their names.
_SIGNED = re.compile(r"bias|mean_error")
_COST = re.compile(r".*(seconds|bits|bytes|memory|error).*")
_GAIN = re.compile(r".*(recall|per_second|purity|class_share|_ari|_nmi).*")


@functools.cache
def _ours() -> set[str]:
    return {*config_names("method"), "full_data", "binem", "exact"}


def is_users(method: str) -> bool:
    return method.removesuffix(PACKAGE) not in _ours()


def places(methods: "pd.Series[str]") -> "pd.Series[int]":
    """Count the user's own methods from 0, in the order of their names."""
    own = sorted(filter(is_users, methods.unique()))
    return methods.map(lambda method: own.index(method) if method in own else 0)


def _title(column: str) -> str:
    return column.replace("_", " ").capitalize()


def _metric(table: pd.DataFrame, column: str) -> Measure | None:
    """Lower is better if it gives the exact distances less than it gives most estimates."""
    excess = (table[column] - table[column + IDEAL]).dropna()
    if excess.empty:
        return None
    is_signed = bool((table[column + IDEAL].dropna() == 0).all() and excess.min() < 0 < excess.max())
    is_lower_better = is_signed or bool((excess > 0).sum() > (excess < 0).sum())
    return Measure(column, _title(column), is_lower_better, signed=is_signed)


def measures_of(experiment: str, table: pd.DataFrame) -> list[Measure]:
    """List those that the experiment declares, and then the user's metrics."""
    metrics = (_metric(table, column) for column in table if f"{column}{IDEAL}" in table)
    return [*experiment_named(experiment).measures, *filter(None, metrics)]


def experiment_of(rows: pd.DataFrame) -> str:
    names = sorted({task.rpartition("-")[0] for task in rows["task"].dropna().unique()})
    if len(names) > 1:
        raise UserError(f"These are results of {listed(names)}. Choose one experiment.")
    return names[0] if names else ""


def measure_named(rows: pd.DataFrame, column: str | None, better: str | None = None) -> tuple[Measure, bool]:
    """Give the measure, and whether it is known which way is better. By default it is the experiment's first."""
    declared = measures_of(experiment_of(rows), rows)
    numbers = [name for name in rows.select_dtypes("number") if rows[name].notna().any() and "." not in name]
    numbers = [name for name in numbers if name not in ("dim", "seed", "k", "variant", "place") and IDEAL not in name]
    column = column or next((measure.column for measure in declared if measure.column in numbers), "")
    if column not in numbers:
        raise not_among(f"These results have no measure {column}." if column else "Name a measure.", column, numbers)
    if better not in (None, "lower", "higher", "zero"):
        raise UserError(f"better={better} is not valid.\nChoose from: lower, higher, zero")
    declared += [measure for name in in_order() for measure in experiment_named(name).measures]
    found = next((measure for measure in declared if measure.column == column), None)
    if found is None:
        by_name = (("zero", _SIGNED), ("lower", _COST), ("higher", _GAIN))
        better = better or next((word for word, pattern in by_name if pattern.fullmatch(column)), None)
        found = Measure(column, _title(column), log=better == "lower", timed="second" in column)
        if better is None:
            return found, False
    return found._replace(lower_is_better=better != "higher", signed=better == "zero") if better else found, True


def _shown(value: object) -> str:
    """pandas reads whole numbers as floats if some rows lack them."""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _variants(rows: pd.DataFrame, group: str, ignored: str | None) -> "pd.Series[str]":
    """Give each row the options, in brackets, that tell it from other rows of the same method or dataset."""
    notes = pd.Series("", rows.index, dtype=object)
    for column in (name for name in rows if name.startswith(f"{group}.") and name != ignored):
        values = rows[column].map(_shown).astype(object)
        differs = values.groupby(rows[group]).transform("nunique") > 1
        note = (
            ", tuned"
            if column == "method.tune" and rows[column].nunique() == 1
            else f", {column.partition('.')[2]}=" + values
        )
        notes += pd.Series(note, rows.index, object).where(differs & rows[column].notna(), "")
    return notes.map(lambda note: f" ({note[2:]})" if note else "")


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Put width=2 before width=16."""
    return sorted(set(names), key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name))


def variant_numbers(variants: "pd.Series[str]", methods: "pd.Series[str]") -> "pd.Series[int]":
    """Count each method's variants from 0."""
    order = {name: position for position, name in enumerate(in_natural_order(variants))}
    return variants.map(order).groupby(methods).rank(method="dense").astype(int) - 1


def comparable(table: pd.DataFrame, swept: str | None = None) -> pd.DataFrame:
    """Give each variant of a method or dataset a name of its own, but those that differ in the column ``swept`` alone.

    ``name`` and ``dataset_name`` keep the plain ones. No cell is there twice, and none that has a newer result.
    """
    if not isinstance(table, pd.DataFrame) or not {"method", "dim", "seed"} <= set(table):
        raise UserError("Pass a DataFrame with the columns of results.csv, as `run` and `results` return.")
    rows = table.assign(**{key: value for key, value in _OPTIONAL.items() if key not in table}).reset_index(drop=True)
    # results.csv says so where a variant lacks an option that another has.
    rows = rows.assign(
        **{name: rows[name].mask(rows[name] == "default") for name in rows if name.startswith("method.")}
    )
    rows = rows[rows["dim"] > 0].astype({"method": str, "dataset": str})
    if rows.empty:
        raise UserError("There are no results of any method.")
    experiment_of(rows)
    rows = rows.assign(name=rows["method"], dataset_name=rows["dataset"], place=places(rows["method"]))
    labels = (
        rows.get("label", rows["method"]).fillna(rows["method"]).astype(str).groupby(rows["name"]).transform("first")
    )
    options = _variants(rows, "method", swept)
    rows = rows.assign(method=rows["method"] + options, label=labels + options)
    rows["dataset"] += _variants(rows, "dataset", None)
    rows["variant"] = variant_numbers(rows["method"], rows["name"])
    if len(mixed := rows[rows.groupby("dataset")["task"].transform("nunique") > 1]):
        column = next((name for name in rows if name.startswith("exp.") and rows[name].nunique() > 1), "task")
        raise UserError(
            f"The results on {mixed['dataset'].iloc[0]} are of different settings or data, and cannot be compared. "
            f"Keep the rows that have one value of the column {column}."
        )
    point = ["dataset", "method", "dim", "machine", *(name for name in ("k", swept) if name in rows and name != "dim")]
    point = list(dict.fromkeys(point))
    is_outdated = rows["stale"] & ~rows.groupby(point, dropna=False)["stale"].transform("all")
    with_values_first = rows[~is_outdated].sort_values("status", key=lambda status: status != "ok", kind="stable")
    return with_values_first.drop_duplicates([*point, "seed"]).sort_index()


def named(rows: pd.DataFrame, group: str, names: Sequence[str]) -> "pd.Series[bool]":
    """Mark the rows of these methods or datasets. A name stands for all its variants, and a label or class will do."""

    def plain(name: str) -> str:
        return name.replace("_", "").lower()

    columns = ["method", "name", "label"] if group == "method" else ["dataset", "dataset_name"]
    spellings = rows[columns].map(plain)
    for name in names:
        if not (spellings == plain(name)).any(axis=None):
            raise not_among(f"These results have no {group} {name}.", name, sorted(set(rows[columns[1]])))
    return spellings.isin(list(map(plain, names))).any(axis=1)


def chosen(
    rows: pd.DataFrame, methods: Sequence[str], datasets: Sequence[str], highlight: Sequence[str]
) -> pd.DataFrame:
    """The column ``highlighted`` marks those that are named so or, by default, the user's own."""
    is_highlighted = named(rows, "method", highlight) if highlight else rows["name"].map(is_users)
    if methods:
        is_kept = named(rows, "method", methods) | (is_highlighted & bool(highlight))
    else:
        # These have no error, or only repeat another method for its time.
        is_kept = is_highlighted | ~((rows["name"] == "lossless") | rows["name"].str.endswith(PACKAGE))
    if datasets:
        is_kept &= named(rows, "dataset", datasets)
    if not is_kept.any():
        raise UserError("None of those methods was run on those datasets.")
    return rows.assign(highlighted=is_highlighted)[is_kept]


def in_focus(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the highlighted rows or, if there are none, all."""
    return rows[rows["highlighted"]] if rows["highlighted"].any() else rows


def at_size(rows: pd.DataFrame, dim: int | None) -> pd.DataFrame:
    """By default it is the paper's 1,000, or the nearest that the highlighted methods were run at."""
    dim = dim or min(in_focus(rows)["dim"].unique(), key=lambda size: abs(size - TABLE_DIM))
    if dim not in set(rows["dim"]):
        raise UserError(f"Nothing was run at dim={dim}.\nChoose from: {', '.join(map(str, sorted(set(rows['dim']))))}")
    return rows[rows["dim"] == dim]


def on_equal_terms(rows: pd.DataFrame, measure: Measure, k: int | None) -> pd.DataFrame:
    """Keep one machine's times, and on each dataset the numbers of clusters that all its methods were run with."""
    if measure.timed:
        rows = rows[rows["machine"] == in_focus(rows)["machine"].mode().iloc[0]]
    else:
        cell = [
            name for name in rows if name in ("dataset", "method", "dim", "k", "seed") or name.startswith("method.")
        ]
        rows = rows.drop_duplicates(cell)
    if "k" not in rows or rows["k"].isna().all():
        return rows
    if k is None:
        n_methods = rows.groupby(["dataset", "k"])["method"].transform("nunique")
        return rows[n_methods == n_methods.groupby(rows["dataset"]).transform("max")]
    if k not in set(rows["k"]):
        raise UserError(f"Nothing was run with k={k}.\nChoose from: {', '.join(map(_shown, sorted(set(rows['k']))))}")
    return rows[rows["k"] == k]
