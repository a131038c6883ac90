"""From attributes and category codes back to the user's own words."""

from typing import Any

from cabin.data.categories import column_attributes
from cabin.data.rows import Rows


class Legend:
    def __init__(self, rows: Rows) -> None:
        self._reading = rows.reading
        self._columns = rows.columns
        self._names = dict(zip(column_attributes(rows.columns or ()).tolist(), rows.columns or (), strict=True))

    def column(self, attribute: int) -> str | int:
        """Its name or, if it has none, its number."""
        if self._columns is not None:
            return self._names[attribute]
        if self._reading.consensus is not None:
            return f"site {attribute + 1}"
        return self._reading.column_names[attribute] if self._reading.column_names else attribute

    def value(self, attribute: int, category: int) -> str | int | None:
        """A matrix's code is its own value. None is missing."""
        reading = self._reading
        if reading.consensus is not None and not category:
            return reading.consensus[attribute]
        if reading.sites_digest is not None:
            return reading.texts.get(category, "a genotype of longer alleles") if category else "the reference"
        if not category:
            return 0 if reading.holds_bits else None
        # Only so many texts are remembered while a table is read.
        return reading.texts.get(category, category if self._columns is None else "(a rare value)")

    def frame(self, rows: Rows) -> Any:
        """A few rows as a DataFrame."""
        import pandas as pd

        attributes = range(rows.n_columns) if self._columns is None else list(self._names)
        values = [list(map(self.value, attributes, codes)) for codes in rows.to_csr().toarray().tolist()]
        return pd.DataFrame(values, rows.row_names, list(map(self.column, attributes)), object)
