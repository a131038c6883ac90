"""Notice values of a column that may not be what they seem: one value in two spellings, or a word for missing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from cabin.data.categories import NUMBER, folded
from cabin.support.messages import first_few
from cabin.support.options import option

_MOST_COLUMNS, _MOST_VALUES, _FEW_WORDS = 1000, 5000, 3


class Spellings:
    def __init__(self, columns: Iterable[tuple[int, str]]) -> None:
        """The positions, among the codes that are to come, and the names of the columns to watch."""
        self._names = dict(list(columns)[:_MOST_COLUMNS])
        self._met: dict[int, set[int]] = {position: set() for position in self._names}

    def add(self, codes: np.ndarray) -> None:
        for position, met in self._met.items():
            if len(met) < _MOST_VALUES:
                ordered = np.sort(codes[:, position])
                met.update(ordered[:1].tolist(), ordered[1:][ordered[1:] != ordered[:-1]].tolist())

    def odd_words(self, texts: Mapping[int, str]) -> set[str]:
        """Of the columns that hold whole numbers and only a few words."""
        found = set()
        for met in self._met.values():
            values = [texts[code] for code in (met - {0}) & texts.keys()]
            words = {value for value in values if not NUMBER.fullmatch(value)}
            if len(words) <= min(_FEW_WORDS, sum(map(str.isdecimal, values))):
                found |= words
        return found

    def doubt(self, texts: Mapping[int, str]) -> str | None:
        found = []
        for position, met in self._met.items():
            alike = defaultdict(list)
            for code in (met - {0}) & texts.keys():
                alike[folded(texts[code])].append(texts[code])
            groups = sorted(" / ".join(map(repr, sorted(group))) for group in alike.values() if len(group) > 1)
            if groups:
                found.append(f"{self._names[position]} has {first_few(groups, 3)}")
        if not found:
            return None
        more = f"; and so do {len(found) - 5:,} more columns" if len(found) > 5 else ""
        remedy = "They count as different values, and " + option("fold", True) + " merges them"
        return f"column {'; column '.join(found[:5])}{more}. " + remedy
