"""Find the questions whose answers lie on a scale.

Numbers and words such as "agree" offer an order, but numbers may be mere codes, and people who choose either end of a
scale may have much in common. So the order is used only if the other questions go with high and low answers, and with
little else about them.
"""

from collections import defaultdict

import numpy as np
import scipy.sparse as sp

from cabin.columns.steps import in_order, number_of
from cabin.kernels.products import product

_MOST_STEPS = 12
_MOST_ROWS = 5000
_MOST_WITNESSES = 256
# Beside the straight trend, so much association may be lost.
_MOST_LOST = 0.2


def _ranks(texts: list[str]) -> np.ndarray:
    """Give each answer its place in their order. One of them, such as "don't know", may have none, and gets NaN."""
    numbers = np.array(list(map(number_of, texts)))
    if np.isnan(numbers).sum() <= 1 or len(texts) > _MOST_STEPS:
        return numbers
    for left_out in (None, *texts):
        if words := in_order(set(texts) - {left_out}):
            return np.array([np.nan if text == left_out else words.index(text) for text in texts])
    return np.full(len(texts), np.nan)


def _steps(counts: np.ndarray) -> np.ndarray:
    """Number rising values from 0. Many of them are first cut into steps that are about equally common."""
    if len(counts) <= _MOST_STEPS:
        return np.arange(len(counts))
    middles = (counts.cumsum() - counts / 2) / counts.sum()
    return np.unique((middles * _MOST_STEPS).astype(int), return_inverse=True)[1]


def _witnesses(marks: sp.csc_matrix, questions: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Standardise the chosen answers among the rows that answered their question. Other rows get 0."""
    has = marks[:, chosen].toarray()
    answered = (marks @ sp.csr_matrix(questions[:, None] == questions[chosen])).toarray()
    shares = has.sum(axis=0) / np.maximum(answered.sum(axis=0), 1)
    return (has - shares * answered) / np.sqrt(np.maximum(shares, 1e-6))


def _association(by_step: sp.csr_matrix, witnesses: np.ndarray, is_own: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """Split chi-squared into the straight trend and the rest. Each gets its excess over chance, and its variance."""
    sizes = by_step.getnnz(axis=1)
    sums = product(by_step, witnesses)[sizes > 0][:, ~is_own]
    places = np.flatnonzero(sizes)
    sizes = sizes[places]
    own = (witnesses[:, is_own] ** 2).sum(axis=1)
    chance = (energies - own)[by_step.indices].sum() / max(sizes.sum(), 1)
    if len(places) < 3 or chance < 1e-3:
        return np.zeros(4)
    sums = sums - np.outer(sizes, sums.sum(axis=0)) / sizes.sum()
    trend = places - np.average(places, weights=sizes)
    straight = ((trend @ sums) ** 2).sum() / (sizes @ trend**2)
    n_others = len(places) - 2
    rest = (sums**2 / sizes[:, None]).sum() - straight - n_others * chance
    return np.array([straight - chance, 2 * chance, rest, 2 * chance * n_others])


def _is_clear(association: np.ndarray) -> bool:
    return bool(association[0] > 3 * np.sqrt(association[1]))


def _is_straight(association: np.ndarray, standard_errors: float) -> bool:
    return bool(association[2] <= _MOST_LOST * max(association[0], 0) + standard_errors * np.sqrt(association[3]))


def find_scales(
    marks: sp.csr_matrix, values: np.ndarray, questions: np.ndarray, texts: list[str], rng: np.random.Generator
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Find the scales among some ``values``, which are columns of ``marks``. Each is (values, their steps), rising."""
    counts = marks.getnnz(axis=0)[values]
    order = np.argsort(questions, kind="stable")
    candidates = []
    for own in np.split(order, np.flatnonzero(np.diff(questions[order])) + 1):
        if len(own) > 2:
            ranks = _ranks([texts[at] for at in own])
            rising = np.argsort(ranks)[: np.count_nonzero(~np.isnan(ranks))]
            if len(rising) > 2:
                candidates.append((own[rising], _steps(counts[own[rising]])))
    if not candidates:
        return []
    marks = marks[rng.permutation(marks.shape[0])[:_MOST_ROWS]].tocsc()[:, values]
    chosen = rng.permutation(np.flatnonzero(marks.getnnz(axis=0) >= 5))[:_MOST_WITNESSES]
    witnesses = _witnesses(marks, questions, chosen).astype(np.float32)
    energies = (witnesses**2).sum(axis=1)
    # The questions of a battery have the same highest answer, and are scales or not together.
    batteries = defaultdict(list)
    for own, steps in candidates:
        cells = marks[:, own].tocoo()
        by_step = sp.csr_matrix((cells.data, (steps[cells.col], cells.row)), (steps.max() + 1, marks.shape[0]))
        association = _association(by_step, witnesses, questions[chosen] == questions[own[0]], energies)
        batteries[texts[own[-1]]].append((own, steps, association))
    scales = []
    for battery in batteries.values():
        together = np.sum([association for _, _, association in battery], axis=0)
        if _is_clear(together) and _is_straight(together, 2):
            scales += [(values[own], steps) for own, steps, association in battery if _is_straight(association, 4)]
    return scales
