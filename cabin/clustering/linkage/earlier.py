"""The groups of an earlier run, whose names are to be kept. Its table may have had a stay in a spreadsheet."""

import csv
import io
import os
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from cabin.data.categories import as_string
from cabin.data.rows import RowSet, name_of
from cabin.readers.errors import ReadError
from cabin.readers.opening import is_frame
from cabin.readers.pipes import as_file
from cabin.readers.text import line_chunks
from cabin.support.messages import as_text, first_few, tell
from cabin.support.options import option

_THRESHOLD = re.compile(r"\d{1,18}(\.\d+)?")
_NEEDS_NAMES = "Rows without names are matched by position: put new ones last, or give each a name."


class Naming(NamedTuple):
    names: list[str]
    # For a name that lives on, the earlier groups that it took in.
    merges: dict[str, list[str]]
    # For an earlier group whose rows are no longer together, the names that they have now.
    splits: dict[str, list[str]]


def first_free_number(names: Sequence[str]) -> int:
    """No run gives a number above its count of rows, unless rows were taken out. So one that a merge retired, and
    that the earlier run no longer shows, is not given again."""
    numbers = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 100]
    return max([len(names), *numbers]) + 1


def keep_names(labels: Sequence[int], earlier: Sequence[str | None], first_free: int) -> Naming:
    """``earlier`` is each row's name before, or None for a new row. A name goes where most of its rows are, and a
    group takes the name that most of its rows had; ties go to the earlier row."""
    shared = Counter((label, name) for label, name in zip(labels, earlier, strict=True) if name is not None)
    kept: dict[int, str] = {}
    taken: set[str] = set()
    for (label, name), _ in shared.most_common():
        if label not in kept and name not in taken:
            kept[label] = name
            taken.add(name)
    new = [label for label in dict.fromkeys(labels) if label not in kept]
    name_of = kept | {label: str(number) for number, label in enumerate(new, first_free)}
    sources = defaultdict(list)
    fates = defaultdict(list)
    for label, name in shared:
        sources[name_of[label]].append(name)
        fates[name].append(name_of[label])
    merges = {now: [name for name in before if name != now] for now, before in sources.items() if len(before) > 1}
    splits = {before: now for before, now in fates.items() if len(now) > 1}
    return Naming([name_of[label] for label in labels], merges, splits)


def _lines_of_frame(table: Any) -> list[list[str]]:
    return [list(map(as_string, cells)) for cells in [table.columns, *table.fillna("").to_numpy(object)]]


def _lines(path: Path) -> list[list[str]]:
    if (suffix := path.suffix.lower()) in (".parquet", ".xlsx"):
        import pandas as pd

        try:
            if suffix == ".parquet":
                return _lines_of_frame(pd.read_parquet(path))
            return _lines_of_frame(pd.read_excel(path, dtype=object, keep_default_na=False, engine="openpyxl"))
        except (ValueError, KeyError, zipfile.BadZipFile) as error:
            raise ReadError(path, f"it is corrupt ({error}). Name a file that `cabin link` wrote.") from None
    text = b"".join(chunk for _, chunk in line_chunks(path)).decode()
    separator = next((mark for mark in "\t;," if mark in text.partition("\n")[0]), "\t")
    try:
        return [cells for cells in csv.reader(io.StringIO(text), delimiter=separator) if any(map(str.strip, cells))]
    except csv.Error as error:
        raise ReadError(path, f"it is corrupt ({error}). Name a file that `cabin link` wrote.") from None


class EarlierGroups:
    def __init__(self, table: Any, thresholds: Sequence[float]) -> None:
        """``table`` is what `cabin link` wrote, or what ``SingleLinkage.to_frame`` gave."""
        if is_frame(table):
            self._source: Any = "the earlier table"
            lines = _lines_of_frame(table)
        elif isinstance(table, str | os.PathLike):
            with as_file(table) as self._source:
                lines = _lines(self._source)
        else:
            raise TypeError("previous takes a path, or what the `to_frame` of an earlier model gave.")
        header, *rows = ([cell.strip() for cell in cells] for cells in lines or [[]])
        columns = {float(cell): at for at, cell in enumerate(header) if _THRESHOLD.fullmatch(cell)}
        if header[:1] != ["row"] or not columns:
            expected = " takes what `cabin link` wrote: a column `row`, then one for each threshold."
            raise ReadError(self._source, option("previous") + expected)
        if columns.keys().isdisjoint(thresholds):
            had = [int(threshold) if threshold.is_integer() else threshold for threshold in columns]
            raise ValueError(f"{self._source} has none of these thresholds. Say " + option("threshold", had) + ".")
        # By each row's name, as the output spells it: its cells.
        self._rows: dict[str, list[str]] = {}
        self._columns = columns
        for cells in rows:
            if len(cells) != len(header):
                problem = f"the row {cells[0]!r} has {len(cells)} fields for {len(header)} columns. Correct it."
                raise ReadError(self._source, problem)
            if self._rows.setdefault(as_text(cells[0]), cells) is not cells:
                problem = f"it lists {cells[0]!r} twice, and rows are matched by name. Rename or remove one."
                raise ReadError(self._source, problem)

    def match(self, data: RowSet) -> None:
        """Find each row of the data in the earlier table."""
        names = [as_text(name_of(data.row_names, row)) for row in range(len(data))]
        if repeated := [repr(name) for name, count in Counter(names).items() if count > 1]:
            problem = f" matches rows by name, but several are called {first_few(repeated)}. Rename them."
            raise ValueError(option("previous") + problem)
        self._matched = [self._rows.get(name) for name in names]
        n_known = len(names) - self._matched.count(None)
        if not n_known:
            raise ValueError(f"No row of the data is in {self._source}. Give the old rows with the new ones.")
        tell(f"Rows: {n_known:,} as before, {len(names) - n_known:,} new, {len(self._rows) - n_known:,} gone.")
        self._is_by_position = data.row_names is None
        if self._is_by_position and n_known < len(self._rows):
            raise ValueError(f"There are fewer rows than in {self._source}. " + _NEEDS_NAMES)

    def names_at(self, threshold: float, labels: Sequence[int]) -> tuple[list[str], list[str]]:
        """(the name of each matched row's group, a sentence on each change)."""
        at = f"At {threshold}"
        if (column := self._columns.get(threshold)) is None:
            change = f"{at}, all names are new: {self._source} does not have that threshold."
            return [str(label + 1) for label in labels], [change]
        before = [None if cells is None else cells[column] or None for cells in self._matched]
        naming = keep_names(labels, before, first_free_number([cells[column] for cells in self._rows.values()]))
        if self._is_by_position and naming.splits:
            raise ValueError(f"{at}, earlier groups have split, so the rows may be in another order. " + _NEEDS_NAMES)
        changes = [f"{at}, merged into group {name}: {', '.join(olds)}." for name, olds in naming.merges.items()]
        for name, parts in naming.splits.items():
            changes.append(f"{at}, group {name} split. Its rows are now in: {', '.join(parts)}.")
        return naming.names, changes
