"""Packed sketches, and what can be estimated from them."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cabin.data.categories import MISSING, Codes
from cabin.data.conversion import as_rows, row_names_of
from cabin.data.rows import Rows
from cabin.distances.matrix import all_pairs
from cabin.exact.source import paired_hamming
from cabin.search import scan as search
from cabin.sketches import file as sketch_file
from cabin.sketches.recipe import Recipe


class SaturationWarning(UserWarning):
    """The sketches are too short for some pairs of rows, whose estimates are finite but unreliable."""


@dataclass(frozen=True, eq=False, repr=False)
class Sketches:
    """The sketches of some rows, with the recipe that made them. Get them from a sketcher's ``sketch``.

    Index them like an array to select rows; join them with ``+`` or ``Sketches.concatenate``.

    Attributes
    ----------
    packed : uint8 array of shape (n_rows, ceil(n_bits / 8))
        Bit j of a row is bit j % 8, counted from the lowest, of byte j // 8.
    recipe
        What made the bits. Sketches can be compared and joined if their recipes are equal.
    row_names : array of str, or None
    """

    packed: np.ndarray
    recipe: Recipe
    _longest_row: int = 0
    row_names: np.ndarray | None = None
    _reading: dict[str, Any] = field(default_factory=dict)
    # Shared with slices, so that working block by block warns once.
    _warned: set[str] = field(default_factory=set)

    @property
    def n_bits(self) -> int:
        return self.recipe.n_bits

    def __len__(self) -> int:
        return len(self.packed)

    def __repr__(self) -> str:
        return f"<Sketches: {len(self):,} rows of {self.n_bits:,} bits, {self.recipe.algorithm}>"

    def __getitem__(self, rows: Any) -> "Sketches":
        """Select rows by a number, slice, list of numbers or mask."""
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        if isinstance(rows, tuple) or (not isinstance(rows, slice) and np.ndim(rows) != 1):
            raise IndexError("Sketches are indexed by rows only: a number, a slice, a list or a mask.")
        names = None if self.row_names is None else self.row_names[rows]
        return replace(self, packed=np.ascontiguousarray(self.packed[rows]), row_names=names)

    def __add__(self, other: "Sketches") -> "Sketches":
        return Sketches.concatenate([self, other])

    @staticmethod
    def concatenate(parts: Iterable["Sketches"]) -> "Sketches":
        """Join sketches of one recipe, in order. Among named rows, those without a name get their number."""
        parts = list(parts)
        if not parts:
            raise ValueError("There is nothing to concatenate: pass at least one Sketches.")
        for part in parts:
            _require_sketches(part)
            parts[0].recipe.require_same(part.recipe)
        names: list[str] = []
        for part in parts if any(part.row_names is not None for part in parts) else []:
            names.extend(
                map(str, range(len(names), len(names) + len(part))) if part.row_names is None else part.row_names
            )
        packed, longest = np.concatenate([part.packed for part in parts]), max(part._longest_row for part in parts)
        return Sketches(packed, parts[0].recipe, longest, np.array(names, object) if names else None, parts[0]._reading)

    def sketch_like(self, X: Any) -> "Sketches":
        """Sketch more rows by the same recipe, so that they compare with these.

        If these came from a file, the cells of a DataFrame are read as that file's were.
        """
        reading = self._reading
        missing = [*MISSING * reading.get("default_missing", True), *reading.get("missing", ())]
        return apply_recipe(self.recipe, as_rows(X, Codes(missing, bool(reading.get("alleles")))), X)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the bits, recipe, fitted state and row names to one file, which ``cabin.load_sketches`` reads."""
        sketch_file.write(path, [contents_of(self)])

    def distances(self, other: "Sketches | None" = None) -> np.ndarray:
        """Estimated Hamming distances to each row of ``other`` (by default, of these), as float32."""
        others = None if other is None else self.recipe.operand(self._comparable(other).packed)
        distances, saturated = all_pairs(self.recipe.scoring, self.recipe.operand(self.packed), others)
        if saturated:
            self._warn_saturated(self._comparable(other))
        return distances

    def standard_errors(self, other: "Sketches | None" = None) -> np.ndarray:
        """The standard error of each entry of ``distances(other)``; infinite where a pair is saturated."""
        return self.recipe.standard_errors(self.packed, self._comparable(other).packed)

    def nearest(
        self, queries: "Sketches | None" = None, k: int = 10, *, rerank: Any = None, candidates: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The k nearest of these rows to each query, as (distances, indices), nearest first.

        The result is what sorting ``queries.distances(self)`` would give, with ties in row order.

        Parameters
        ----------
        queries : Sketches, optional
            Without them, each of these rows is a query, and is left out of its own neighbours.
        rerank : the data that was sketched or, with queries, the pair (that data, the queries' data)
            Return the k of ``candidates`` rows (by default 5·k) that are truly nearest, with exact distances.
        """
        asking, among_self = self._comparable(queries), queries is None
        most = len(self) - among_self
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= most:
            raise ValueError(
                f"k must be a whole number from 1 to {most}, the number of rows to choose from, not {k!r}."
            )
        if candidates is not None and candidates < k:
            raise ValueError(f"candidates={candidates} is fewer than k={k}.")
        data = None if rerank is None else self._data(rerank, queries)
        wanted = k if data is None else min(most, candidates or 5 * k)
        found = search.Scan(self.recipe, self.packed).nearest(asking.packed, wanted + among_self)
        distances, indices = search.without_self(*found) if among_self else found
        if data is None:
            self._check_range(asking, np.arange(len(asking)), indices[:, -1])
            return distances, indices
        exact = paired_hamming(data[1], np.arange(len(asking)).repeat(wanted), data[0], indices.ravel())
        return search.merge_nearest([(exact.reshape(indices.shape).astype(np.float32), indices)], k)

    def within(
        self, queries: "Sketches | None" = None, *, radius: float, rerank: Any = None
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The rows at no more than ``radius`` from each query: (distances, indices), an array a query, nearest first.

        The arguments are as in ``nearest``. With ``rerank``, the rows estimated to be within
        radius + 4·√(radius + 1) are checked, and those truly within ``radius`` are returned.
        """
        asking = self._comparable(queries)
        if not radius >= 0:
            raise ValueError(f"radius must be at least 0, not {radius!r}.")
        data = None if rerank is None else self._data(rerank, queries)
        reach = radius if data is None else radius + 4 * (radius + 1) ** 0.5
        pairs = search.Scan(self.recipe, self.packed).within(asking.packed, reach)
        pairs = pairs.where(pairs.queries != pairs.rows) if queries is None else pairs
        if data is None:
            self._check_range(asking, pairs.queries, pairs.rows)
        else:
            exact = paired_hamming(data[1], pairs.queries, data[0], pairs.rows).astype(np.float32)
            pairs = search.Pairs.of([pairs._replace(distances=exact).where(exact <= radius)])
        ends = np.searchsorted(pairs.queries, np.arange(1, len(asking) + 1))
        return np.split(pairs.distances, ends)[:-1], np.split(pairs.rows, ends)[:-1]

    def _comparable(self, other: "Sketches | None") -> "Sketches":
        if other is None:
            return self
        _require_sketches(other)
        self.recipe.require_same(other.recipe)
        return other

    def _data(self, rerank: Any, queries: "Sketches | None") -> tuple[Rows, Rows]:
        if queries is not None and not (isinstance(rerank, tuple) and len(rerank) == 2):
            raise ValueError("With queries, rerank must be the pair (the data that was sketched, the queries' data).")
        rows = (as_rows(rerank),) * 2 if queries is None else (as_rows(rerank[0]), as_rows(rerank[1]))
        for data, sketches in zip(rows, (self, self._comparable(queries)), strict=True):
            data.require_columns(self.recipe.columns)
            if len(data) != len(sketches):
                raise ValueError(
                    f"rerank has {len(data):,} rows for {len(sketches):,} sketches: they must be the same."
                )
        return rows

    def _check_range(self, asking: "Sketches", queries: np.ndarray, rows: np.ndarray) -> None:
        """Warn if a pair that is returned is saturated. Those that were passed over do not matter."""
        for start in range(0, len(rows), 4096):
            a, b = (
                self.recipe.operand(sketches.packed[numbers[start : start + 4096]]).words
                for sketches, numbers in ((asking, queries), (self, rows))
            )
            if np.bitwise_count(a | b).sum(axis=1).max() >= self.recipe.scoring.saturated:
                return self._warn_saturated(asking)

    def _warn_saturated(self, other: "Sketches") -> None:
        if "saturated" not in self._warned & other._warned:
            self._warned.add("saturated")
            other._warned.add("saturated")
            message = self.recipe.saturation(max(self._longest_row, other._longest_row))
            warnings.warn(message, SaturationWarning, stacklevel=3)


def apply_recipe(recipe: Recipe, rows: Rows, source: Any) -> Sketches:
    """``rows`` came from ``source``, which may name them."""
    packed, longest = recipe.apply(rows)
    return Sketches(packed, recipe, longest, row_names_of(source), getattr(source, "_reading", {}))


def contents_of(sketches: Sketches) -> sketch_file.Contents:
    return sketch_file.Contents(
        sketches.packed, sketches.recipe, sketches._longest_row, sketches.row_names, sketches._reading
    )


def load_sketches(path: str | os.PathLike[str], mmap: bool = False) -> Sketches:
    """Read and check a sketch file. With ``mmap``, the bits stay on disk and are read-only."""
    return Sketches(*sketch_file.read(path, mmap))


def _require_sketches(value: object) -> None:
    if not isinstance(value, Sketches):
        raise TypeError(f"Expected Sketches, got {type(value).__name__}. Use `model.sketch(X)` to make them.")


def cham(a: Sketches, b: Sketches | None = None) -> np.ndarray:
    """The paper's estimator: the Hamming distance from each row of ``a`` to each row of ``b`` (or of ``a``).

    With n(x) = ln(1 − |x|/d) / ln(1 − 1/d), it is 2·(2·n(a OR b) − n(a) − n(b)). Same as ``a.distances(b)``.
    """
    _require_sketches(a)
    return a.distances(b)
