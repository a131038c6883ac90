"""A row's length, and the quantised scores of its set elements on their leading singular vectors."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.special import expit, logit

from baselines.tuning import Codec, Tuned, element_hashes, from_bits, length_bits, to_bits
from cabin.data.rows import Rows, stack_rows
from cabin.sketches.unions import bit_distances

# Their Gram matrix is decomposed whole.
_MOST_ROWS = 2500
_MOST_BITS_A_SCORE = 12


@dataclass(frozen=True)
class Basis:
    # The sorted hashes of the elements that it knows, and a row of loadings for each.
    elements: np.ndarray
    loadings: np.ndarray

    @classmethod
    def of(cls, rows: Rows, rank: int) -> "Basis":
        hashes, counts = np.unique(element_hashes(rows, 0), return_counts=True)
        # An element of one row alone says nothing of any pair.
        known = cls(hashes[counts > 1], np.empty(0))
        members = known.members(rows)
        gram = (members @ members.T).toarray()
        values, vectors = scipy.linalg.eigh(gram, driver="evd")
        kept = np.flatnonzero(values > 1e-4 * max(values[-1], 1))[::-1][:rank]
        return cls(known.elements, members.T @ (vectors[:, kept] / np.sqrt(values[kept])))

    def members(self, rows: Rows) -> sp.csr_matrix:
        """Scaled so that long rows do not dominate, and their scores spread like short ones'."""
        hashes = element_hashes(rows, 0)
        owners = np.repeat(np.arange(len(rows)), 2 * rows.lengths)
        known = np.isin(hashes, self.elements)
        entries = (owners[known], np.searchsorted(self.elements, hashes[known]))
        weights = (1 / np.sqrt(np.maximum(rows.lengths, 1))).astype(np.float32)[owners[known]]
        return sp.csr_matrix((weights, entries), (len(rows), len(self.elements)))

    def scores(self, rows: Rows) -> np.ndarray:
        return self.members(rows) @ self.loadings


@dataclass(frozen=True)
class Scores:
    # Gives the scores of some rows.
    project: Callable[[Rows], np.ndarray]
    length_bits: int
    widths: np.ndarray
    # A score is squeezed into 0 … 1 by a logistic curve of this middle and scale, and rounded there.
    middles: np.ndarray
    scales: np.ndarray
    parameters: str
    # Shared elements, from the scores' inner product and from the product of the lengths.
    weights: tuple[float, float] = (1, 0)

    def __str__(self) -> str:
        return f"scores={len(self.widths)}, {self.parameters}"

    def encode(self, rows: Rows) -> np.ndarray:
        squeezed = expit((self.project(rows)[:, : len(self.widths)] - self.middles) / self.scales)
        levels = np.minimum((squeezed * 2.0**self.widths).astype(np.int64), 2**self.widths - 1)
        lengths = np.minimum(rows.lengths, 2**self.length_bits - 1)
        return to_bits(np.column_stack([lengths, levels]), np.array([self.length_bits, *self.widths]))

    def _decoded(self, bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(lengths, the inner products of the scores)."""
        numbers = from_bits(bits, np.array([self.length_bits, *self.widths]))
        lengths = numbers[:, 0].astype(np.float64)
        scores = (self.middles + self.scales * logit((numbers[:, 1:] + 0.5) / 2.0**self.widths)) * np.sqrt(lengths)[
            :, None
        ]
        return lengths, scores @ scores.T

    def calibrated(self, rows: Rows, exact: np.ndarray) -> "Scores":
        lengths, products = self._decoded(self.encode(rows))
        pairs = np.triu_indices(len(rows), 1)
        features = np.column_stack([products[pairs], np.outer(lengths, lengths)[pairs]])
        weights = np.linalg.lstsq(features, (np.add.outer(lengths, lengths) - exact)[pairs])[0]
        return replace(self, weights=tuple(weights))

    def distances(self, bits: np.ndarray) -> np.ndarray:
        lengths, products = self._decoded(bits)
        shared = self.weights[0] * products + self.weights[1] * np.outer(lengths, lengths)
        estimates = np.add.outer(lengths, lengths) - np.clip(shared, 0, 2 * np.minimum.outer(lengths, lengths))
        estimates[bit_distances(np.packbits(bits, axis=1)) == 0] = 0
        return estimates


def _share_out(powers: np.ndarray, budget: int, fewest: int) -> np.ndarray:
    """Bits for the leading scores. One of twice the power gets a bit more, and the last get ``fewest``."""
    best = np.empty(0, np.int64)
    for count in np.unique(np.geomspace(1, len(powers), 200).round().astype(int)):
        widths = np.minimum(fewest + np.log2(powers[:count] / powers[count - 1]).round(), _MOST_BITS_A_SCORE)
        if count > 1 and widths.sum() > budget:
            break
        best = np.minimum(widths, budget).astype(np.int64)
    return best


class SVDCodes(Tuned):
    """Tuned: how many scores share the bits, the quantisers' range, and two weights."""

    label = "SVD codes"
    deterministic = True
    min_dim = 16

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        reserved = max(map(length_bits, (tuning, others)))
        # The tuning rows stand for those to be sketched, so they are among the fitted rows only if those are.
        fitted = stack_rows([tuning, others]) if self.training is None or len(others) < 2 else others
        basis = Basis.of(fitted.take(slice(0, _MOST_ROWS)), self.dim // 2)
        scores = basis.scores(tuning)
        self.model_bytes = basis.elements.nbytes + basis.loadings.nbytes
        if self.dim <= reserved or not scores.shape[1]:
            return

        def project(rows: Rows) -> np.ndarray:
            return scores if rows is tuning else basis.scores(rows)

        # Made to fall, so that each score has at least the bits of the next.
        powers = np.maximum.accumulate(np.mean(scores**2, axis=0)[::-1])[::-1] + 1e-9
        for fewest, reach in itertools.product((1, 2, 3, 4, 6), (0.7, 1, 1.4, 2)):
            widths = _share_out(powers, self.dim - reserved, fewest)
            used = scores[:, : len(widths)]
            quantisers = (widths, used.mean(axis=0), reach * used.std(axis=0) + 1e-6)
            codec = Scores(project, reserved, *quantisers, f"fewest_bits={fewest}, reach={reach:g}")
            yield codec.calibrated(tuning, exact)
