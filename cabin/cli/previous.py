"""Read what an earlier `cabin link` wrote, perhaps after a stay in a spreadsheet."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from cabin.readers.errors import ReadError
from cabin.readers.text import decoded, line_chunks
from cabin.support.messages import as_text


@dataclass(frozen=True)
class Previous:
    # Each row's place, by its name as the output spells it.
    places: dict[str, int]
    # For each threshold, the name of each row's group. It is blank if the row had none.
    groups: dict[int, list[str]]


def _lines(path: Path) -> list[list[str]]:
    text = decoded(b"".join(chunk for _, chunk in line_chunks(path)))
    separator = next((mark for mark in "\t;," if mark in text.partition("\n")[0]), "\t")
    try:
        return [cells for cells in csv.reader(io.StringIO(text), delimiter=separator) if any(map(str.strip, cells))]
    except csv.Error as error:
        raise ReadError(path, f"it is corrupt ({error}). Name a file that `cabin link` wrote.") from None


def read_previous(path: Path) -> Previous:
    header, *rows = _lines(path) or [[]]
    header = [cell.strip() for cell in header]
    columns = {int(cell): place for place, cell in enumerate(header) if cell.isdecimal() and len(cell) < 19}
    if header[:1] != ["row"] or not columns:
        raise ReadError(path, "--previous takes what `cabin link` wrote: a column `row`, then one for each threshold.")
    places: dict[str, int] = {}
    for place, cells in enumerate(rows):
        if len(cells) != len(header):
            raise ReadError(
                path, f"the row {cells[0]!r} has {len(cells)} fields for {len(header)} columns. Correct it."
            )
        if places.setdefault(as_text(cells[0].strip()), place) != place:
            raise ReadError(path, f"it lists {cells[0]!r} twice, and rows are matched by name. Rename or remove one.")
    return Previous(places, {threshold: [cells[at].strip() for cells in rows] for threshold, at in columns.items()})
