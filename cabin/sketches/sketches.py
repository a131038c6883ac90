"""Packed sketches, and what can be estimated from them."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cabin.data.calls import require_read_alike
from cabin.data.conversion import as_rows, row_names_of
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.distances.relative import RelativeSource
from cabin.distances.searcher import Queries, Searcher
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.source import rerank_source
from cabin.sketches import file as sketch_file
from cabin.sketches.recipe import Recipe
from cabin.sketches.source import History, SaturationWarning, SketchSource
from cabin.support.messages import warn
from cabin.support.options import option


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
    _reading: Reading = field(default_factory=Reading)
    _history: History = field(default_factory=History)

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
            require_comparable(parts[0], part)
        packed, longest = np.concatenate([part.packed for part in parts]), max(part._longest_row for part in parts)
        return Sketches(packed, parts[0].recipe, longest, _joined_names(parts), parts[0]._reading)

    def sketch_like(self, X: Any) -> "Sketches":
        """Sketch more rows by the same recipe, so that they compare with these.

        If these came from a file, the cells of a DataFrame are read as that file's were.
        """
        return apply_recipe(self.recipe, as_rows(X, self._reading), row_names_of(X), self._reading)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the bits, recipe, fitted state and row names to one file, which ``cabin.load_sketches`` reads."""
        sketch_file.write(path, [contents_of(self)])

    def distances(self, other: "Sketches | None" = None, relative: bool = False) -> np.ndarray:
        """Estimated Hamming distances to each row of ``other`` (by default, of these), as float32.

        With ``relative``, they are over the two rows' estimated numbers of values, as in ``hamming``.
        """
        others = None if other is None else distances_of(self._comparable(other), relative)
        return distance_matrix(distances_of(self, relative), others)

    def standard_errors(self, other: "Sketches | None" = None) -> np.ndarray:
        """The standard error of each entry of ``distances(other)``; infinite where a pair is saturated."""
        return self.recipe.standard_errors(self.packed, self._comparable(other).packed)

    def nearest(
        self,
        queries: "Sketches | None" = None,
        k: int = 10,
        *,
        rerank: Any = None,
        candidates: int | None = None,
        relative: bool = False,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The k nearest of these rows to each query, as (distances, indices), nearest first.

        The result is what sorting ``queries.distances(self)`` would give, with ties in row order.
        The first search builds an index, which later ones use again: see ``Index``.

        Parameters
        ----------
        queries : Sketches, optional
            Without them, each of these rows is a query, and is left out of its own neighbours.
        rerank : the data that was sketched or, with queries, the pair (that data, the queries' data)
            Return the k of ``candidates`` rows that are truly nearest, with exact distances. See ``Index.nearest``.
        relative : bool
            As in ``distances``.
        """
        searcher, asking = self._search(queries, rerank, relative)
        return searcher.nearest(asking, k, candidates)

    def within(
        self, queries: "Sketches | None" = None, *, radius: float, rerank: Any = None, relative: bool = False
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The rows at no more than ``radius`` from each query: (distances, indices), an array a query, nearest first.

        The arguments are as in ``nearest``. With ``rerank``, the rows estimated to be within
        radius + 4·√(radius + 1) are checked, and those truly within ``radius`` are returned.
        """
        searcher, asking = self._search(queries, rerank, relative)
        return searcher.within(asking, radius)

    @cached_property
    def _indexes(self) -> dict[bool, tuple[Hashable, Segments]]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_indexes"}

    def _index(self, relative: bool) -> Segments:
        # Segments notice changed bits by themselves, but the rows' lengths are worked out here.
        stamp = source_of(self).stamp() if relative else None
        if relative not in self._indexes or self._indexes[relative][0] != stamp:
            self._indexes[relative] = (stamp, Segments(distances_of(self, relative)))
        return self._indexes[relative][1]

    def _search(self, queries: "Sketches | None", rerank: Any, relative: bool) -> tuple[Searcher, Queries | None]:
        def data(X: Any, sketches: Sketches) -> DistanceSource:
            return data_for_rerank(sketches, as_rows(X, self._reading), relative)

        searcher = Searcher(self._index(bool(relative)), None, self.recipe.widens_rerank)
        if queries is None:
            return searcher if rerank is None else replace(searcher, data=Segments(data(rerank, self))), None
        asking = distances_of(self._comparable(queries), relative)
        if rerank is None:
            return searcher, Queries(asking)
        if not (isinstance(rerank, tuple) and len(rerank) == 2):
            raise ValueError("With queries, rerank must be the pair (the data that was sketched, the queries' data).")
        return replace(searcher, data=Segments(data(rerank[0], self))), Queries(asking, data(rerank[1], queries))

    def _comparable(self, other: "Sketches | None") -> "Sketches":
        if other is None:
            return self
        _require_sketches(other)
        require_comparable(self, other)
        return other


def require_comparable(sketches: Sketches, other: Sketches) -> None:
    sketches.recipe.require_same(other.recipe)
    require_read_alike(sketches._reading, other._reading)


def _joined_names(parts: list[Sketches]) -> np.ndarray | None:
    if all(part.row_names is None for part in parts):
        return None
    names: list[str] = []
    for part in parts:
        numbers = range(len(names), len(names) + len(part))
        names.extend(map(str, numbers) if part.row_names is None else part.row_names)
    return np.array(names, object) if names else None


def pack_sketches(recipe: Recipe, sparse: Rows, names: np.ndarray | None, reading: Reading) -> Sketches:
    return Sketches(recipe.pack(sparse), recipe, int(sparse.lengths.max(initial=0)), names, reading)


def apply_recipe(
    recipe: Recipe, rows: Rows, names: np.ndarray | None = None, reading: Reading | None = None
) -> Sketches:
    return pack_sketches(recipe, recipe.sparse(rows), names, rows.reading or reading or Reading())


def source_of(sketches: Sketches) -> SketchSource:
    recipe, packed = sketches.recipe, np.asarray(sketches.packed)
    return SketchSource(packed, recipe.scoring, recipe.saturation, sketches._longest_row, sketches._history)


def distances_of(sketches: Sketches, relative: bool) -> DistanceSource:
    source = source_of(sketches)
    return RelativeSource(source, row_lengths(sketches.recipe, source)) if relative else source


def data_for_rerank(sketches: Sketches, rows: Rows, relative: bool) -> DistanceSource:
    rows.require_columns(sketches.recipe.columns)
    if len(rows) != len(sketches):
        raise ValueError(f"rerank has {len(rows):,} rows for {len(sketches):,} sketches: they must be the same.")
    return rerank_source(rows, relative)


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


def row_lengths(recipe: Recipe, source: SketchSource) -> np.ndarray:
    """A sketch with a reference holds only departures from it. Its row's length is its distance to an empty row."""
    departing, n_reference = source.lengths(), recipe.reference.shape[1]
    if source.saturation is not None and not source.history.warned and (departing >= source.ceiling).any():
        source.history.warned = True
        warn(
            f"Some rows are longer than these sketches can measure, {source.ceiling:.0f} values, so their relative "
            "distances are too large. The range grows with " + option("n_bits") + ".",
            SaturationWarning,
        )
    if not n_reference:
        return departing
    # An empty row departs from the reference by the reference itself.
    empty = recipe.pack(
        Rows(np.array([0, n_reference]), recipe.reference[0], recipe.reference[1], 2**62, recipe.columns)
    )
    quiet = replace(source, saturation=None)
    estimates = distance_matrix(replace(quiet, packed=empty), quiet)[0]
    most = departing + n_reference if recipe.columns is None else np.float32(len(recipe.columns))
    return np.minimum(np.maximum(estimates, np.abs(departing - n_reference)), most)
