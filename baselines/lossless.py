"""The control that loses nothing: each row is entropy-coded on its own, and decoded again to be compared."""

import functools
import itertools
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Unavailable
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.inputs.conversion import as_rows

# The commonest codes have a symbol each. One more symbol says that the code follows in full.
_N_CODES = 63
# A column's share of each code leans on all columns' shares as on this many values.
_PRIOR_VALUES = 8
# The coder's probabilities have 24 bits.
_LEAST_CHANCE = 2.0**-20

# Symbols, their model, and its parameters.
Message = tuple[Any, ...]


@functools.cache
def _coding() -> SimpleNamespace:
    """Load the coder and its fixed models. The package is optional, since it has no wheels for some machines."""
    try:
        import constriction
    except ImportError:
        raise Unavailable("constriction is not installed: run `pip install constriction`") from None
    model = constriction.stream.model
    return SimpleNamespace(
        Coder=constriction.stream.stack.AnsCoder,
        Categorical=model.Categorical,
        presence=model.Bernoulli(perfect=False),
        symbol=model.Categorical(perfect=False),
        bit=model.Uniform(2),
        # This is for the number of bits in a number that is written in full.
        width=model.Categorical(1 / np.arange(8.0, 8 + 66) ** 3, perfect=False),
    )


def _in_full(number: int) -> Iterator[Message]:
    yield number.bit_length(), _coding().width
    yield np.array([number >> bit & 1 for bit in range(number.bit_length() - 1)], np.int32), _coding().bit


def _read_in_full(coder: Any) -> int:
    width = coder.decode(_coding().width)
    if width < 2:
        return int(width)
    bits = coder.decode(_coding().bit, width - 1)
    return sum(int(bit) << position for position, bit in enumerate(bits)) | 1 << (width - 1)


def _unsigned(code: int) -> int:
    return 2 * code if code >= 0 else -2 * code - 1


def _signed(number: int) -> int:
    return -(number + 1) // 2 if number % 2 else number // 2


class RowModel:
    """Given a row's length, its columns are independent, and so are their codes."""

    def __init__(self, training: Rows) -> None:
        self.columns, positions, counts = np.unique(training.attributes, return_inverse=True, return_counts=True)
        # Each column's rate in a row of length 1, such that a row of the mean length has it as often as these do.
        mean_length = max(len(positions), 1) / max(len(training), 1)
        self.rates = -np.log1p(-(counts - 0.3) / (len(training) + 0.5)) / mean_length
        codes, uses = np.unique(training.categories, return_counts=True)
        self.codes = np.sort(codes[np.argsort(-uses, kind="stable")[:_N_CODES]])
        table = np.zeros((len(self.columns), max(len(self.codes) + 1, 2)), np.float32)
        np.add.at(table, (positions, self._symbols(training.categories)), 1)
        overall = table.sum(axis=0) + 0.5
        self.shares = table + _PRIOR_VALUES * overall / overall.sum()
        self._unseen_codes = _coding().Categorical(overall.astype(np.float64), perfect=False)

    @property
    def n_bytes(self) -> int:
        return sum(array.nbytes for array in (self.columns, self.rates, self.codes, self.shares))

    def _symbols(self, categories: np.ndarray) -> np.ndarray:
        known = np.isin(categories, self.codes)
        return np.where(known, np.searchsorted(self.codes, categories), len(self.codes)).astype(np.int32)

    def _chances(self, length: int) -> np.ndarray:
        return np.clip(-np.expm1(-length * self.rates), _LEAST_CHANCE, 1 - _LEAST_CHANCE)

    def _shares_of(self, present: np.ndarray) -> np.ndarray:
        """In double precision. In single, the coder's sums can round a rare last symbol's chance to nothing."""
        return self.shares[present].astype(np.float64)

    def _messages(self, attributes: np.ndarray, categories: np.ndarray) -> Iterator[Message]:
        positions = np.searchsorted(self.columns, attributes)
        seen = np.append(self.columns, -1)[positions] == attributes
        present = np.bincount(positions[seen], minlength=len(self.columns)) > 0
        yield from _in_full(len(attributes))
        yield present.astype(np.int32), _coding().presence, self._chances(len(attributes))
        for gap in np.diff(attributes[~seen], prepend=0).tolist():
            yield from _in_full(gap)
        symbols = self._symbols(categories)
        yield symbols[seen], _coding().symbol, self._shares_of(present)
        yield symbols[~seen], self._unseen_codes
        for code in categories[symbols == len(self.codes)].tolist():
            yield from _in_full(_unsigned(code))

    def encode(self, attributes: np.ndarray, categories: np.ndarray) -> bytes:
        coder = _coding().Coder()
        # The coder is a stack, so what is to be read first goes in last.
        for message in reversed(list(self._messages(attributes, categories))):
            coder.encode_reverse(*message)
        return coder.get_compressed().astype("<u4").tobytes().rstrip(b"\0")

    def decode(self, stored: bytes) -> tuple[np.ndarray, np.ndarray]:
        stored = stored.rstrip(b"\0")
        coder = _coding().Coder(np.frombuffer(stored + bytes(-len(stored) % 4), "<u4").astype(np.uint32))
        length = _read_in_full(coder)
        present = coder.decode(_coding().presence, self._chances(length)).astype(bool)
        unseen = np.cumsum([_read_in_full(coder) for _ in range(length - present.sum())], dtype=np.int64)
        attributes = np.concatenate([self.columns[present], unseen])
        symbols = np.concatenate(
            [coder.decode(_coding().symbol, self._shares_of(present)), coder.decode(self._unseen_codes, len(unseen))]
        )
        order = np.argsort(attributes)
        categories = np.append(self.codes, 0).astype(np.int64)[symbols[order]]
        for position in np.flatnonzero(categories == 0):
            categories[position] = _signed(_read_in_full(coder))
        return attributes[order], categories


class Lossless(Method):
    """Its bits a row are a mean, and count a field for the row's number of bytes."""

    label = "Lossless"
    output = "bits"
    estimates_hamming = True
    deterministic = True
    fixed_size = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        rows = as_rows(X)
        self.n_columns = X.shape[1]
        if self.training is None:
            # No row may be coded by a model that has seen it: the even rows get that of the odd ones, and so on.
            self.models = [RowModel(rows.take(np.arange(other, len(rows), 2))) for other in (1, 0)]
        else:
            self.models = [RowModel(as_rows(self.training))]
        coded = [
            self._model(row).encode(rows.attributes[start:stop], rows.categories[start:stop])
            for row, (start, stop) in enumerate(itertools.pairwise(rows.indptr))
        ]
        width = max(1, *map(len, coded))
        values = np.frombuffer(b"".join(row.ljust(width, b"\0") for row in coded), np.uint8).reshape(-1, width)
        bits = 8 * np.mean([len(row) for row in coded]) + width.bit_length()
        model_bytes = sum(part.n_bytes for part in self.models)
        return Embedding(values, 8 * width, round(bits), model_bytes, details={"longest_row_bits": 8 * width})

    def _model(self, row: int) -> RowModel:
        return self.models[row % len(self.models)]

    def decoded(self, embedding: Embedding) -> sp.csr_matrix:
        rows = [self._model(row).decode(stored.tobytes()) for row, stored in enumerate(embedding.values)]
        attributes, categories = map(np.concatenate, zip(*rows, strict=True))
        indptr = np.cumsum([0, *(len(row[0]) for row in rows)])
        return sp.csr_matrix((categories, attributes, indptr), shape=(len(rows), self.n_columns))

    def distances(self, embedding: Embedding) -> np.ndarray:
        return hamming(self.decoded(embedding)).astype(np.float32)
