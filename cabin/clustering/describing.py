"""What sets each cluster apart."""

from typing import Any, NamedTuple

import numpy as np

from cabin.data import elements
from cabin.data.legend import Legend
from cabin.data.rows import Rows, name_of
from cabin.data.sampling import Sample
from cabin.inputs.conversion import as_rows

# A trait must be commoner in its cluster by this share of the rows.
_LEAST_LEAD, _MOST_TRAITS = 0.1, 4


class Trait(NamedTuple):
    text: str
    column: str | int | None = None
    # None stands for having any value at all.
    value: str | int | None = None
    # The shares of the rows that have it, in the cluster and in the others.
    inside: float = np.nan
    outside: float = np.nan

    def __str__(self) -> str:
        return self.text if self.column is None else f"{self.text} ({self.inside:.0%} against {self.outside:.0%})"


def _trait(rows: Rows, legend: Legend, attribute: int, category: int, inside: float, outside: float) -> Trait:
    column, value = legend.column(attribute), legend.value(attribute, category) if category else None
    name = f"column {column}" if str(column).isdecimal() else column
    if category:
        text = f"{name} = {value}"
    elif rows.reading.has_consensus:
        text = f"{name} is not the {'consensus' if rows.reading.consensus else 'reference'}"
    else:
        text = f"has {name}"
    return Trait(text, column, value, inside, outside)


def _telling_traits(rows: Rows, labels: np.ndarray, clusters: list[int]) -> dict[int, list[Trait]]:
    """For each cluster, the elements that it has most often beyond the other rows, at most one of each attribute."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    owners, everywhere = labels.repeat(rows.lengths), elements.count_elements(numbers, entries)
    is_pair, legend, found = entries[:, elements.CATEGORY] != 0, Legend(rows), {}
    for cluster in clusters:
        counts, size = elements.count_elements(numbers[owners == cluster], entries), np.count_nonzero(labels == cluster)
        inside, outside = counts / max(size, 1), (everywhere - counts) / max(len(rows) - size, 1)
        leads = inside - outside if size < len(rows) else np.zeros(len(entries))
        candidates = np.flatnonzero(leads >= _LEAST_LEAD)
        # Of equal leads, the value says more than the attribute.
        traits: dict[int, Trait] = {}
        for number in candidates[np.lexsort((~is_pair[candidates], -leads[candidates]))]:
            attribute, category = entries[number, [elements.ATTRIBUTE, elements.CATEGORY]].tolist()
            if len(traits) < _MOST_TRAITS and attribute not in traits:
                traits[attribute] = _trait(rows, legend, attribute, category, inside[number], outside[number])
        found[cluster] = list(traits.values()) or [Trait("nothing stands out")]
    return found


def describe_clusters(labels: np.ndarray, sample: Sample | None, names: np.ndarray | None) -> dict[int, list[Trait]]:
    """For each cluster that has rows. Without a sample of the data, as of sketches, some of its rows are named."""
    clusters = np.unique(labels).tolist()
    if sample is not None:
        return _telling_traits(sample.rows, labels[sample.numbers], clusters)
    firsts = {cluster: np.flatnonzero(labels == cluster)[:_MOST_TRAITS] for cluster in clusters}
    return {at: [Trait(f"such as {', '.join(name_of(names, row) for row in rows)}")] for at, rows in firsts.items()}


class DescribeMixin:
    """For a clusterer of data or of sketches."""

    labels_: np.ndarray

    def _keep_for_describing(self, data: Any) -> None:
        # The work is left until it is asked for.
        self._described, self._names = data if data.is_exact else None, data.row_names

    def describe(self, X: Any = None) -> Any:
        """What marks each cluster, as ``cabin cluster`` says it.

        Parameters
        ----------
        X : the data that was sketched, optional
            Sketches do not say what was in a row. Without it, their clusters are described by naming some members.

        Returns
        -------
        DataFrame
            Up to four lines for each cluster: its ``size``, a ``trait`` in words, that trait's ``column`` and
            ``value``, and the shares of the rows that have it, ``inside`` the cluster and ``outside``. They are
            counted on a sample if there are over four million values.
        """
        import pandas as pd
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(self)
        rows, sizes = self._described if X is None else as_rows(X), np.bincount(self.labels_)
        if rows is not None and len(rows) != len(self.labels_):
            raise ValueError(f"X has {len(rows):,} rows, but {len(self.labels_):,} were clustered.")
        found = describe_clusters(self.labels_, None if rows is None else Sample.of(rows), self._names)
        lines = [(cluster, sizes[cluster], *trait) for cluster, traits in found.items() for trait in traits]
        frame = pd.DataFrame(lines, columns=["cluster", "size", "trait", *Trait._fields[1:]], dtype=object)
        return frame.astype({"cluster": int, "size": int, "inside": float, "outside": float})
