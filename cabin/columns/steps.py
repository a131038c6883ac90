"""Ordered columns, whose values are steps of a scale."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from cabin.data.categories import NUMBER, folded, spelling
from cabin.data.reading import Column
from cabin.support.messages import first_few
from cabin.support.options import option

_MOST_STEPS = 20
_QUANTILES = np.arange(1, 10) / 10
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_FIRST_NUMBER = re.compile(r"(?<![\w.])(-?\d[\d,]*(?:\.\d+)?)(k\b)?")
_UNIT = re.compile(r"(?i)\b(sec|min|hour|day|week|month|year|thousand|million)|\dm\b")
_BELOW = re.compile(r"(?i)<|under|less|fewer|below|up to")
_ABOVE = re.compile(r"(?i)>|\+|over|more|above")
# Words that share a step are parted by a bar.
_SCALES = [
    "strongly disagree,disagree,somewhat disagree|slightly disagree,neutral|neither agree nor disagree|undecided,"
    "somewhat agree|slightly agree,agree,strongly agree",
    "very dissatisfied,dissatisfied,somewhat dissatisfied,neutral|neither satisfied nor dissatisfied,"
    "somewhat satisfied,satisfied,very satisfied",
    "never,rarely|seldom,occasionally,sometimes,often|frequently,usually|very often,always",
    "very poor|very bad,poor|bad,fair|average,good,very good,excellent",
    "none,very low,low,medium|moderate|mid|middle,high,very high",
    "xs,s|small,m|medium,l|large,xl,xxl",
]


def number_of(text: str) -> float:
    if _GROUPED.fullmatch(text):
        return float(text.replace(",", ""))
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else math.nan


def _thresholds(counts: Counter[str]) -> list[float]:
    """Each is the least value of a step above the first."""
    numbers = np.array(list(map(number_of, counts)))
    values = np.unique(numbers)
    if (values == values.round()).all() and values[-1] - values[0] <= _MOST_STEPS:
        values = np.arange(values[0], values[-1] + 1)
    elif len(values) > _MOST_STEPS:
        cuts = np.quantile(numbers, _QUANTILES, weights=list(counts.values()), method="inverted_cdf")
        values = values[np.unique([0, *np.minimum(values.searchsorted(cuts, "right"), len(values) - 1)])]
    return values[1:].tolist() or values.tolist()


def in_order(words: set[str]) -> list[str] | None:
    """Order the words of a well-known scale, or bands such as "18 to 24" by their first number."""
    for scale in _SCALES:
        ranks = {word: rank for rank, step in enumerate(scale.split(",")) for word in step.split("|")}
        if {word.casefold() for word in words} <= ranks.keys():
            return sorted(words, key=lambda word: ranks[word.casefold()])
    if len({unit.casefold() for word in words for unit in _UNIT.findall(word)}) > 1:
        return None
    keys = {}
    for word in words:
        if not (found := _FIRST_NUMBER.search(word)):
            return None
        keys[word] = (
            float(found[1].replace(",", "")) * (1000 if found[2] else 1),
            bool(_ABOVE.search(word)) - bool(_BELOW.search(word)),
        )
    return sorted(words, key=keys.__getitem__) if len(set(keys.values())) == len(words) else None


def ordered_column(name: str, counts: Counter[str], steps: Sequence[str], fold: str | None) -> Column:
    """``counts`` are of all the column's values, and ``steps`` are any that the user or the table has listed."""
    if not steps and counts and not any(math.isnan(number_of(text)) for text in counts):
        return Column("ordered", "as asked", "numbers", tuple(_thresholds(counts)))
    listed = [folded(spelling(step), fold) for step in steps] or in_order({folded(text, fold) for text in counts})
    if not listed:
        shown = first_few([repr(text) for text in counts if not NUMBER.fullmatch(text)])
        raise ValueError(
            f"the order of {shown or 'the values'} in {name} is not known. List its steps from the lowest, as in "
            + option("kinds", {name: "low<middle<high"}) + ", and name what is no step with " + option("missing") + "."
        )  # fmt: skip
    return Column("ordered", "as asked", "words", tuple(listed))
