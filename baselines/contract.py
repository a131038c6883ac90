"""What the experiments rely on in a ``Method``. Call ``check_method`` from your own tests."""

from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Skip

_N_ROWS = 60
_N_COLUMNS = 50
_DIM = 10
_KINDS = {"bits": "u", "categories": "i", "reals": "f"}


class BrokenContract(AssertionError):
    """The message says what the method must do."""


def _require(condition: object, rule: str) -> None:
    if not condition:
        raise BrokenContract(rule)


def _data() -> tuple[sp.csr_matrix, np.ndarray]:
    """Counts in three groups, with an empty row, a repeated row and an unused column; and the groups."""
    rng = np.random.default_rng(0)
    groups = np.arange(_N_ROWS) % 3
    X = rng.poisson(rng.uniform(0, 0.5, (3, _N_COLUMNS))[groups])
    X[1, 0] = 3
    X[0], X[2], X[:, 7] = 0, X[1], 0
    return sp.csr_matrix(X), groups


def _dense(embedding: Embedding) -> np.ndarray:
    return embedding.values.toarray() if sp.issparse(embedding.values) else np.asarray(embedding.values)


def _check_embedding(method: Method, embedding: Embedding) -> None:
    _require(isinstance(embedding, Embedding), "reduce must return an Embedding")
    _require(method.fixed_size or embedding.dim == method.dim, "the embedding must have `dim` dimensions")
    _require(method.fixed_size or embedding.bits_per_row >= embedding.dim, "each dimension costs at least a bit")
    values = _dense(embedding)
    width = -(-embedding.dim // 8) if method.output == "bits" else embedding.dim
    _require(values.shape == (_N_ROWS, width), f"the values must have the shape {_N_ROWS, width}, not {values.shape}")
    _require(values.dtype.kind == _KINDS[method.output], f"{values.dtype} is the wrong type for {method.output}")
    _require(np.isfinite(values).all(), "the values must be finite")
    _require(
        sp.issparse(embedding.values) == (method.output == "categories"), "only categories are sparse, and all are"
    )


def _check_distances(method: Method, embedding: Embedding) -> None:
    try:
        estimates = np.asarray(method.distances(embedding))
    except Skip:
        _require(not method.estimates_hamming, "it sets estimates_hamming, so it must implement distances")
        return
    _require(method.estimates_hamming, "it implements distances, so it must set estimates_hamming")
    _require(estimates.shape == (_N_ROWS, _N_ROWS), "distances must be a square matrix of all rows")
    _require(np.isfinite(estimates).all() and (estimates >= 0).all(), "distances must be finite and at least 0")
    _require(np.allclose(estimates, estimates.T), "distances must be symmetric")
    _require(not estimates.diagonal().any(), "a row's distance to itself must be 0")
    _require(
        estimates[1, 2] == 0 or not method.keeps_duplicates, "equal rows must be 0 apart, or keeps_duplicates false"
    )


def check_method(kind: type[Method], **options: Any) -> None:
    """Raise ``BrokenContract`` unless the class, with these options, behaves on a small matrix as a method must."""
    _require(getattr(kind, "label", None), "it must have a label")
    _require(getattr(kind, "output", None) in _KINDS, f"its output must be one of: {', '.join(_KINDS)}")
    _require(isinstance(kind.min_dim, Integral), "min_dim must be a whole number")
    _require(callable(kind.max_dim), "max_dim must be a function of the numbers of rows and columns")
    X, groups = _data()
    before = X.copy()
    labels = groups if kind.supervised else None

    def embed(dim: int, seed: int) -> tuple[Method, Embedding]:
        method = kind(dim=dim, seed=seed, **options)
        method.load()
        method.check(X)
        return method, method.reduce(X, labels)

    dim = max(_DIM, kind.min_dim)
    method, embedding = embed(dim, 0)
    _require((before != X).nnz == 0, "it must not change its input")
    _check_embedding(method, embedding)
    _check_distances(method, embedding)
    again = _dense(embed(dim, 5 if kind.deterministic else 0)[1])
    seeds = "any seed, since it is deterministic" if kind.deterministic else "the same seed"
    _require(np.allclose(again, _dense(embedding), atol=1e-6), f"it must give the same embedding with {seeds}")
    if method.max_dim(*X.shape) is None:
        _check_embedding(*embed(max(dim, _N_ROWS + _N_COLUMNS), 0))
