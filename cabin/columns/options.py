"""How a file or a table is to be read. Whatever is left at None is guessed, and the guess is reported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

# A name, or a position from 0; negative positions count from the end.
Named = str | int


@dataclass(frozen=True)
class Options:
    format: str | None = None
    transpose: bool | None = None
    header: bool | None = None
    # False means that there is none.
    id_column: Named | None = None
    label_column: Named | None = None
    columns: Sequence[Named] = ()
    drop: Sequence[Named] = ()
    # A kind, or the steps of an ordered column.
    kinds: Mapping[Named, str | Sequence[str]] = field(default_factory=dict)
    missing: Sequence[str] = ()
    default_missing: bool = True
    alleles: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    skip_lines: int = 0
    sheet: str | None = None
    group: str | None = None
    zero_based: bool | None = None
    weighted_labels: bool | None = None
    fold: bool | None = None
    keep_all_rows: bool = False
    alphabet: str | None = None
    min_called: float | None = None
    split: str | None = None
    keep_zeros: bool | None = None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Options":
        if unknown := values.keys() - (valid := {option.name for option in fields(cls)}):
            raise TypeError(f"There is no option {min(unknown)!r}. Choose from: {', '.join(sorted(valid))}.")
        lists = {}
        for key in ("columns", "drop", "missing"):
            given = () if values.get(key) is None else values[key]
            lists[key] = [given] if isinstance(given, str | int) else list(given)
        return cls(
            **{**values, **lists, "missing": list(map(str, lists["missing"])), "kinds": dict(values.get("kinds") or {})}
        )

    def given(self) -> dict[str, Any]:
        values = {option: getattr(self, option.name) for option in fields(self)}
        return {
            option.name: value
            for option, value in values.items()
            if value is not option.default and value not in ([], (), {})
        }
