"""Turn answers into *masses* of features, which a cluster adds up, and into points on a map.

A row's score in a cluster is the sum of its masses, each times the logarithm of the cluster's own mass of that feature.
Each question has one more feature, its *total*, whose mass is negative. So the score is a log-likelihood of just the
questions that the row answered.
"""

import numpy as np
import scipy.sparse as sp

from cabin.clustering.answers import Answers, membership
from cabin.clustering.spectral.eigen import leading_eigenvectors
from cabin.kernels.products import product

# A long text weighs more than a short one, but far from in proportion.
_LENGTH_POWER = 0.7
# Before any row joins it, a cluster has this share of one typical value of each feature: of counts, and of a table.
_PRIOR_OF_COUNTS = 0.5
_PRIOR_OF_ANSWER = 0.2
# A cluster of a table also starts with as much as so many average rows.
_PRIOR_ROWS = 2
# A row of a table needs this share of the median row's answers.
_LEAST_ANSWERED = 0.25
_MAP_AXES = 50


def _features_of_table(answers: Answers, counts: np.ndarray) -> sp.csr_matrix:
    """Make a matrix from values to the masses that they give. Its columns are values too, of which some are reused.

    Values that only one row has are pooled. A step of a scale is shared out between its two ends, as the number of
    heads and tails in a few tosses. The tosses are so many that their variance is that of the scale.
    """
    numbers = np.arange(len(counts))
    on_scale = answers.steps >= 0
    is_pooled = (counts <= 1) & ~answers.is_item
    plain = membership(np.where(on_scale, -1, np.where(is_pooled, answers.parents, numbers)), len(counts))
    if not answers.scales:
        return plain
    shared = []
    for scale in answers.scales:
        heights = answers.steps[scale] / answers.steps[scale[-1]]
        mean = np.average(heights, weights=counts[scale])
        tosses = mean * (1 - mean) / np.average((heights - mean) ** 2, weights=counts[scale])
        for end, share in ((scale[-1], heights), (scale[0], 1 - heights)):
            shared.append((tosses * share, scale, np.full(len(scale), end)))
    masses, values, ends = map(np.concatenate, zip(*shared, strict=True))
    return plain + sp.csr_matrix((masses, (values, ends)), plain.shape)


def unit_rows(points: np.ndarray) -> np.ndarray:
    return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), np.float32(1e-12))


class Masses:
    """The features of some answers, and the masses of those rows of their sample that have enough to go on.

    Attributes
    ----------
    matrix, rows
        The masses, and the numbers of their rows in the data.
    totals
        For each feature, the one that is its question's total.
    typical
        Each feature's mean mass in the rows that have it.
    """

    def __init__(self, answers: Answers) -> None:
        marks = answers.marks
        self.is_table = answers.is_table
        self.has_items = bool(answers.is_item.any())
        counts = marks.getnnz(axis=0)
        spread = _features_of_table(answers, counts) if self.is_table else sp.identity(len(counts), format="csr")
        # An item of one row alone joins it to nothing.
        used = np.flatnonzero(counts @ spread > (answers.is_item & (marks.shape[0] > 1)))
        questions = np.unique(answers.questions[used], return_inverse=True)[1]
        n_questions = questions.max(initial=-1) + 1
        by_question = membership(questions, n_questions)
        spread = spread[:, used]
        self._spread = sp.hstack([spread, -spread @ by_question], "csr", np.float32)
        self.totals = len(used) + np.concatenate([questions, np.arange(n_questions)])
        self.is_total = self.totals == np.arange(len(self.totals))
        self._least = 1.0
        self._typical_length = None
        matrix = self.of(marks)
        if self.is_table:
            self._least = max(1, _LEAST_ANSWERED * np.median(self._answered(matrix)))
        elif matrix.nnz:
            lengths = -matrix[:, -1].data
            self._typical_length = float(
                (lengths.mean() / (lengths ** (1 - _LENGTH_POWER)).mean()) ** (1 / _LENGTH_POWER)
            )
            matrix = self.of(marks)
        has_enough = self.has_enough(matrix)
        self.rows = answers.sampled[has_enough]
        self.matrix = matrix if has_enough.all() else matrix[has_enough]
        sums = np.abs(self.matrix.T @ np.ones(len(self.rows)))
        self._frequencies = self.matrix.getnnz(axis=0)
        self.typical = (sums / np.maximum(self._frequencies, 1)).astype(np.float32)
        self._shares = sums / np.maximum(sums[self.totals], 1e-12)
        self._of_average_row = sums[self.totals] / max(len(self.rows), 1)

    def prior(self, size: float) -> np.ndarray:
        """Give the mass of each feature that a cluster has before any row joins it, if clusters have about this size.

        One part is even, so that no value is impossible. The other is like the data as a whole, or else the largest
        cluster, which knows the common values best, would draw every row. Neither may drown what a cluster learns.
        """
        even = ~self.is_total * (_PRIOR_OF_ANSWER if self.is_table else _PRIOR_OF_COUNTS * self.typical)
        whole = np.bincount(self.totals, even)[self.totals]
        learned = size * self._of_average_row
        like_all = np.minimum(whole / 2, 2 * learned) + _PRIOR_ROWS * self.is_table
        prior = ~self.is_total * (even * np.minimum(1, learned / 2 / whole) + like_all * self._shares)
        # A value may belong only to rows that were set apart.
        prior = np.maximum(prior + np.bincount(self.totals, prior), 1e-6)
        return prior.astype(np.float32)

    def of(self, marks: sp.csr_matrix) -> sp.csr_matrix:
        if self.is_table:
            return marks @ self._spread
        masses = sp.csr_matrix((1 + np.log(marks.data), marks.indices, marks.indptr), marks.shape) @ self._spread
        if self._typical_length is not None:
            lengths = -masses[:, -1].toarray().ravel()
            scales = (self._typical_length / np.maximum(lengths, 1)) ** _LENGTH_POWER
            masses.data *= scales.repeat(masses.getnnz(axis=1))
        return masses

    def _answered(self, masses: sp.csr_matrix) -> np.ndarray:
        return np.diff(np.searchsorted(np.flatnonzero(masses.data < 0), masses.indptr))

    def n_values(self, masses: sp.csr_matrix) -> np.ndarray:
        """Count each row's answers or, of counts, add up their masses."""
        return self._answered(masses) if self.is_table else -masses[:, -1].toarray().ravel()

    def has_enough(self, masses: sp.csr_matrix) -> np.ndarray:
        """Mark the rows that have enough to go on."""
        return self._answered(masses) >= self._least

    def map(self, rng: np.random.Generator) -> np.ndarray:
        """Place the rows by their leading components: of tf-idf for counts, and of the centred answers for a table.

        Centring puts a missing answer at the mean.
        """
        n_rows, n_features = self.matrix.shape
        scales = np.ones((n_rows, 1), np.float32)
        if self.is_table:
            centring = sp.identity(n_features) + membership(self.totals, n_features).T @ sp.diags(self._shares)
            weights = centring @ sp.diags(
                ~self.is_total * (self._shares + 0.01) ** -0.35 / np.sqrt(self.typical[self.totals])
            )
        else:
            idf = ~self.is_total * (1 + np.log((n_rows + 1) / (self._frequencies + 1)))
            weights = sp.diags(idf)
            scales[:, 0] = (self.matrix.power(2) @ idf**2) ** -0.5
        weights = sp.csr_matrix(weights, dtype=np.float32)
        squared = weights @ weights.T
        by_feature = self.matrix.T.tocsr()

        def multiply(basis: np.ndarray) -> np.ndarray:
            return scales * product(self.matrix, product(squared, product(by_feature, scales * basis)))

        squares, vectors = leading_eigenvectors(multiply, n_rows, min(_MAP_AXES, n_features), rng, n_blocks=4)
        return vectors * np.sqrt(squares) if len(squares) else scales
