"""The bits that are given to libraries which search nothing else. Each gets those that serve it best on the data."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from baselines.minhash import least_hashes
from baselines.search.engine import Elements, TrueDistances
from baselines.simhash_corrected import element_signs
from cabin.data.bits import Bits
from cabin.inputs.conversion import as_rows
from cabin.kernels.threads import split_range
from cabin.search.index import Index
from cabin.search.recall import recalls
from cabin.sketches.cabin.estimator import BinSketch

Encoder = Callable[[sp.csr_matrix], np.ndarray]
_ROWS_AT_A_TIME = 4096
# The trial has so many rows and queries, and counts the ten nearest that are among so many candidates.
_TRIAL_ROWS = 100_000
_TRIAL_QUERIES = 1000
_CANDIDATES = 30
# A library keeps its first metric unless another finds so much more.
_CLEAR_GAIN = 0.01


def _binsketch(X: sp.csr_matrix, n_bits: int, seed: int) -> Encoder:
    elements = Elements(X)
    sketcher = BinSketch(n_bits, random_state=seed).fit(elements.of(X[:1]))
    return lambda rows: sketcher.sketch(elements.of(rows)).packed


def _minhash(X: sp.csr_matrix, n_bits: int, seed: int) -> Encoder:
    def encode(rows: sp.csr_matrix) -> np.ndarray:
        parts = (as_rows(rows[run]) for run in split_range(rows.shape[0], _ROWS_AT_A_TIME))
        return np.vstack([np.packbits(least_hashes(part, n_bits, seed).astype(np.uint8) & 1, axis=1) for part in parts])

    return encode


def _simhash(X: sp.csr_matrix, n_bits: int, seed: int) -> Encoder:
    return lambda rows: element_signs(as_rows(rows), n_bits, seed)


ENCODERS = {"BinSketch": _binsketch, "one-bit MinHash": _minhash, "SimHash": _simhash}


class BitChoice(NamedTuple):
    sketch: str
    # It is "hamming" or "tanimoto", which ranks as the relative distance of the bits does.
    metric: str


def best_bits(X: sp.csr_matrix, n_bits: int, metrics: Sequence[str], seed: int) -> BitChoice:
    """Try each sketch under each of the library's metrics, with some of the rows as queries."""
    sample = X[np.random.default_rng(seed).permutation(X.shape[0])[: _TRIAL_ROWS + _TRIAL_QUERIES]]
    n_queries = min(_TRIAL_QUERIES, sample.shape[0] // 5)
    queries = sample[:n_queries]
    rows = sample[n_queries:]
    true = Index(rows, relative=True).nearest(queries, 10).distances
    judge = TrueDistances(rows)
    found = {}
    for sketch, encoder in ENCODERS.items():
        bits = encoder(rows, n_bits, seed)(sample)
        for metric in metrics:
            index = Index(Bits(bits[n_queries:]), relative=metric == "tanimoto")
            candidates = index.nearest(Bits(bits[:n_queries]), min(_CANDIDATES, len(index))).indices
            found[BitChoice(sketch, metric)] = recalls(np.sort(judge.of(queries, candidates))[:, :10], true).mean()
    best = max(found, key=found.__getitem__)
    usual = best._replace(metric=metrics[0])
    return usual if found[usual] + _CLEAR_GAIN > found[best] else best
