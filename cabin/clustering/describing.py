"""What sets each cluster apart."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from cabin.clustering.answers import Answers, membership
from cabin.data.rows import ExactRows, name_of
from cabin.inputs.conversion import as_exact

_MOST_TRAITS = 4
# What a cluster lacks is harder to name it by than what it has.
_WEIGHT_OF_LACK = 0.5


class Trait(NamedTuple):
    text: str
    column: str | int | None = None
    # None stands for having any value at all.
    value: str | int | None = None
    # The shares that have it, of the rows that answered: in the cluster, and in the others.
    inside: float = np.nan
    outside: float = np.nan

    def __str__(self) -> str:
        return self.text if self.column is None else f"{self.text} ({self.inside:.0%} against {self.outside:.0%})"


class _Candidates:
    """All that may be said of a row: that it has a value, or that its answer is at least or at most some step."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        n_values = len(answers.steps)
        self.values = list(range(n_values))
        self._signs = ["="] * n_values
        members = [np.arange(n_values)]
        owners = [np.arange(n_values)]
        for sign, bound, within in self._ranges():
            members.append(within)
            owners.append(np.full(len(within), len(self.values)))
            self.values.append(bound)
            self._signs.append(sign)
        cells = (np.concatenate(members), np.concatenate(owners))
        self.of_values = sp.csr_matrix((np.ones(len(cells[0])), cells), (n_values, len(self.values)))

    def _ranges(self) -> Iterator[tuple[str, int, np.ndarray]]:
        """Yield (sign, the value that bounds it, the values within it)."""
        for scale in self._answers.scales:
            steps = self._answers.steps[scale]
            for cut in np.flatnonzero(np.diff(steps)).tolist():
                if cut > 0:
                    yield "<=", scale[cut], scale[: cut + 1]
                if cut + 2 < len(scale):
                    yield ">=", scale[cut + 1], scale[cut + 1 :]

    def trait(self, number: int, inside: float, outside: float) -> Trait:
        value = self.values[number]
        column = self._answers.legend.column(int(self._answers.attributes[value]))
        name = f"column {column}" if str(column).isdecimal() else column
        words = self._answers.value(value) if self._answers.categories[value] else None
        if inside < outside:
            return Trait(f"lacks {name}", column, None, 1 - inside, 1 - outside)
        text = f"has {name}" if words is None else f"{name} {self._signs[number]} {words}"
        return Trait(text, column, words, inside, outside)


def _tallies(answers: Answers, data: ExactRows, labels: np.ndarray) -> tuple[sp.csr_matrix, sp.csr_matrix]:
    """Count the rows of each cluster that have each value, and those that answered each question."""
    n_clusters = labels.max() + 1
    by_question = membership(answers.questions, answers.questions.max() + 1)
    having = sp.csr_matrix((n_clusters, by_question.shape[0]))
    answering = sp.csr_matrix((n_clusters, by_question.shape[1]))
    for run, marks in answers.in_parts(data):
        clusters = membership(labels[run], n_clusters).T.tocsr()
        marks.data[:] = 1
        having += clusters @ marks
        answered = marks @ by_question if answers.is_table else sp.csr_matrix(np.ones((marks.shape[0], 1)))
        answered.data[:] = 1
        answering += clusters @ answered
    return having, answering


def _merits(inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """Multiply the lead by the part of both shares that it is. So 30% against 0% beats 90% against 60%."""
    return np.maximum(inside - outside, 0) ** 2 / np.maximum(inside + outside, 1e-9)


def _telling_traits(answers: Answers, data: ExactRows, labels: np.ndarray) -> dict[int, list[Trait]]:
    """Find each cluster's best traits, at most one of each column. Only rows that answered are compared."""
    candidates = _Candidates(answers)
    values = np.array(candidates.values)
    questions = answers.questions[values]
    is_bare = answers.categories[values] == 0
    having, answering = _tallies(answers, data, labels)
    having = having @ candidates.of_values
    all_having = having.sum(axis=0).A1
    all_answering = answering.sum(axis=0).A1[questions]
    found = {}
    for cluster in np.unique(labels[labels >= 0]).tolist():
        n_having = having[cluster].toarray()[0]
        n_inside = answering[cluster].toarray()[0, questions]
        n_outside = all_answering - n_inside
        inside = n_having / np.maximum(n_inside, 1)
        outside = (all_having - n_having) / np.maximum(n_outside, 1)
        lacking = _WEIGHT_OF_LACK * _merits(1 - inside, 1 - outside) * is_bare
        # A question says little if few of the cluster answered it, or hardly anyone else.
        weights = n_inside / n_inside.max(initial=1) * n_outside / (n_outside + 2)
        # In a table, a bare column stands for a value that was too rare to be kept.
        merits = np.maximum(_merits(inside, outside), lacking) * weights * (answers.is_item[values] | ~is_bare)
        traits: dict[int, Trait] = {}
        # Of equal merits, a value says more than its attribute.
        for number in np.lexsort((is_bare, -merits))[: np.count_nonzero(merits > 1e-9)]:
            if (attribute := answers.attributes[values[number]]) not in traits:
                traits[attribute] = candidates.trait(number, inside[number], outside[number])
            if len(traits) == _MOST_TRAITS:
                break
        found[cluster] = list(traits.values())
    return found


def describe_clusters(
    labels: np.ndarray, data: ExactRows | None, names: np.ndarray | None, answers: Answers | None = None
) -> dict[int, list[Trait]]:
    """Describe each cluster that has rows. Where no value marks it, or there is no data, some of its rows are named."""
    found = {}
    if data is not None and data.lengths.any():
        found = _telling_traits(answers or Answers(data, 1, np.random.default_rng(0)), data, labels)
    for cluster in np.unique(labels[labels >= 0]).tolist():
        if not found.get(cluster):
            rows = np.flatnonzero(labels == cluster)[:_MOST_TRAITS]
            found[cluster] = [Trait(f"such as {', '.join(name_of(names, row) for row in rows)}")]
    return found


class DescribeMixin:
    """For a clusterer of data or of sketches."""

    labels_: np.ndarray

    def _keep_for_describing(self, data: Any, answers: Answers | None = None) -> None:
        # The work is left until it is asked for.
        self._described = data if data.is_exact else None
        self._names = data.row_names
        self._answers = answers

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
            ``value``, and the shares of the rows that have it, ``inside`` the cluster and ``outside``. A row that
            did not answer counts in neither share.
        """
        import pandas as pd
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(self)
        rows = self._described if X is None else as_exact(X)
        sizes = np.bincount(self.labels_[self.labels_ >= 0])
        if rows is not None and len(rows) != len(self.labels_):
            raise ValueError(f"X has {len(rows):,} rows, but {len(self.labels_):,} were clustered.")
        found = describe_clusters(self.labels_, rows, self._names, self._answers if X is None else None)
        lines = [(cluster, sizes[cluster], *trait) for cluster, traits in found.items() for trait in traits]
        frame = pd.DataFrame(lines, columns=["cluster", "size", "trait", *Trait._fields[1:]], dtype=object)
        return frame.astype({"cluster": int, "size": int, "inside": float, "outside": float})
