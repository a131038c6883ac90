"""Packed sketches, and what can be estimated from them."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

import cabin
from cabin.data.calls import (
    counting_missing,
    counts_missing,
    require_coded_alike,
    require_read_alike,
    require_sketchable,
)
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows, RowSet, require_width
from cabin.distances.matrix import distance_matrix
from cabin.distances.neighbours import Neighbours
from cabin.distances.relative import RelativeSource
from cabin.distances.source import DistanceSource
from cabin.inputs.conversion import as_query, as_rows
from cabin.sketches import file as sketch_file
from cabin.sketches.recipe import Recipe
from cabin.sketches.source import SaturationWarning, SharedState, SketchSource
from cabin.support.array_file import MayBeMapped
from cabin.support.messages import warn
from cabin.support.options import option


@dataclass(frozen=True, eq=False, repr=False)
class Sketches(MayBeMapped, RowSet):
    """The sketches of some rows, with the recipe that made them. Get them from ``sketch`` or from a sketcher.

    Index them like an array to select rows, and join them with ``+`` or ``concatenate``.

    Attributes
    ----------
    packed : uint8 array of shape (n_rows, ceil(n_bits / 8))
        The bits. Bit j of a row is bit j % 8, counted from the lowest, of byte j // 8.
    recipe : object
        What made the bits. Sketches can be compared and joined if their recipes are equal.
    row_names : array of str, or None
        A file's names for its rows, or a DataFrame's index unless that is the unnamed 0, 1, 2 and so on.
    n_bits : int
        Bits for each row.

    Examples
    --------
    >>> import cabin
    >>> sketches = cabin.ParitySketch(n_bits=1000).fit_sketch([[1, 2, 3], [1, 2, 4], [5, 6, 7]])
    >>> sketches[:1].distances(sketches).round().tolist()
    [[0.0, 1.0, 3.0]]
    >>> sketches.nearest(sketches.sketch_like([[5, 6, 8]]), k=1).indices.tolist()
    [[2]]
    """

    packed: np.ndarray
    recipe: Recipe
    _longest_row: int = 0
    row_names: np.ndarray | None = None
    _reading: Reading = field(default_factory=Reading)
    _shared: SharedState = field(default_factory=SharedState)

    is_exact = False

    @property
    def n_bits(self) -> int:
        return self.recipe.n_bits

    @property
    def reading(self) -> Reading:
        return self._reading

    @property
    def n_columns(self) -> int | None:
        """Of the data that was sketched, if that is known."""
        return self._reading.n_columns if self.recipe.columns is None else len(self.recipe.columns)

    def __len__(self) -> int:
        return len(self.packed)

    def __repr__(self) -> str:
        return f"<Sketches: {len(self):,} rows of {self.n_bits:,} bits, {self.recipe.algorithm}>"

    def __sizeof__(self) -> int:
        """Dask moves the smaller of a task's inputs."""
        return self.packed.nbytes

    def __getitem__(self, rows: Any) -> "Sketches":
        """Select rows by a number, slice, list of numbers or mask."""
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        if isinstance(rows, tuple) or (not isinstance(rows, slice) and np.ndim(rows) != 1):
            raise IndexError("Sketches are indexed by rows only: a number, a slice, a list or a mask.")
        names = None if self.row_names is None else self.row_names[rows]
        return replace(self, packed=np.ascontiguousarray(self.packed[rows]), row_names=names)

    def take(self, numbers: slice | np.ndarray) -> "Sketches":
        return self[numbers]

    def widened(self, n_columns: int) -> "Sketches":
        return replace(self, _reading=self._reading.with_width(n_columns))

    def comparable(self, other: RowSet) -> "Sketches":
        _require_same_width(self, other)
        if isinstance(other, Sketches):
            return self._alike(other)
        return apply_recipe(self.recipe, as_rows(other), self._reading)

    def __add__(self, other: "Sketches") -> "Sketches":
        return Sketches.concatenate([self, other])

    @staticmethod
    def concatenate(parts: Iterable["Sketches"]) -> "Sketches":
        """Join sketches of one recipe.

        Parameters
        ----------
        parts : iterable of Sketches
            At least one.

        Returns
        -------
        Sketches
            All their rows, in order. Among named rows, those without a name get their number.
        """
        parts = list(parts)
        if not parts:
            raise ValueError("There is nothing to concatenate: pass at least one Sketches.")
        for part in parts:
            _require_sketches(parts[0])._alike(part)
        packed = np.concatenate([part.packed for part in parts])
        longest = max(part._longest_row for part in parts)
        names = joined_names([part.row_names for part in parts], map(len, parts))
        return Sketches(packed, parts[0].recipe, longest, names, parts[0]._reading)

    def sketch_like(self, X: Any, *, skip_missing: bool | None = None) -> "Sketches":
        """Sketch more rows by the same recipe, so that they compare with these.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            Rows with the same columns. A table's columns get the kinds that these rows' had.
        skip_missing : False, optional
            Count missing calls as differences, as in ``sketch``. It is not needed if these sketches were made so.

        Returns
        -------
        Sketches
            Of the new rows alone.
        """
        rows = as_rows(as_query(X, self._reading), self._reading)
        return self.comparable(counting_missing(rows) if counts_missing(skip_missing) else rows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the bits, the recipe and the rows' names to one file, which ``load_sketches`` reads.

        Parameters
        ----------
        path : str or path
            The file to write. It is either written whole or left as it was.
        """
        sketch_file.write(path, [contents_of(self)])

    def distances(self, other: "Sketches | None" = None, relative: bool = False) -> np.ndarray:
        """Estimate the Hamming distance from each of these rows to each row of ``other``.

        Parameters
        ----------
        other : Sketches, optional
            Of the same recipe. By default they are these.
        relative : bool, default False
            Divide by the two rows' estimated numbers of values, as in ``hamming``.

        Returns
        -------
        float32 array of shape (n_rows, n_other_rows)
            The estimates.
        """
        others = None if other is None else source_of(self._alike(other), relative)
        return distance_matrix(source_of(self, relative), others)

    def standard_errors(self, other: "Sketches | None" = None) -> np.ndarray:
        """The standard error of each entry of ``distances(other)``.

        The pairs share their hashes, so their errors are not independent.

        Parameters
        ----------
        other : Sketches, optional
            Of the same recipe. By default they are these.

        Returns
        -------
        array of shape (n_rows, n_other_rows)
            It is infinite where the sketches are too short for a pair.
        """
        return self.recipe.standard_errors(self.packed, self.packed if other is None else self._alike(other).packed)

    def nearest(
        self,
        queries: "Sketches | None" = None,
        k: int = 10,
        *,
        rerank: Any = None,
        candidates: int | None = None,
        relative: bool = False,
    ) -> Neighbours:
        """The k of these rows that are estimated to be nearest to each query.

        The result is what sorting ``queries.distances(self)`` would give, with ties in the order of the rows. The
        first search builds an ``Index``, which later ones use again. It follows ``ParitySketch.update``. But if you
        write to ``packed`` yourself, and it is over 4 MB, search ``sketches[:]`` afterwards.

        Parameters
        ----------
        queries : Sketches, optional
            Without them, each of these rows is a query, and is left out of its own neighbours.
        k : int, default 10
            The number of neighbours for each query.
        rerank : the data that was sketched or, with queries, the pair (that data, the queries' data), optional
            Return exact distances. Without ``candidates``, that data itself is searched.
        candidates : int, optional
            With a rerank, check only so many rows for each query: those whose sketches are nearest.
        relative : bool, default False
            As in ``distances``.

        Returns
        -------
        Neighbours
            It unpacks as (distances, indices).
        """
        index, rows = self._index_and_queries(queries, rerank, bool(relative))
        found = index.nearest(rows, k, candidates=candidates)
        return found._named((self if queries is None else queries).row_names, self.row_names)

    def within(
        self, queries: "Sketches | None" = None, *, radius: float, rerank: Any = None, relative: bool = False
    ) -> Neighbours:
        """All of these rows that are estimated to be within a distance of each query, nearest first.

        Parameters
        ----------
        queries : Sketches, optional
            As in ``nearest``.
        radius : float
            The greatest distance that is included.
        rerank : data, or a pair of data, optional
            As in ``nearest``. That data itself is then searched.
        relative : bool, default False
            As in ``distances``.

        Returns
        -------
        Neighbours
            Its distances and its indices are lists, with an array for each query.
        """
        index, rows = self._index_and_queries(queries, rerank, bool(relative))
        return index.within(rows, radius=radius)._named(
            (self if queries is None else queries).row_names, self.row_names
        )

    @cached_property
    def _indexes(self) -> dict[bool, tuple[Hashable, "cabin.Index"]]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """Without the index, and without the texts of the data's values."""
        state = {name: value for name, value in vars(self).items() if name != "_indexes"}
        return state | {"_reading": Reading.from_stored(self._reading.stored())}

    def _index_and_queries(self, queries: "Sketches | None", rerank: Any, relative: bool) -> tuple["cabin.Index", Any]:
        if queries is not None:
            # Other widths have been warned of, and are not refused here.
            queries = replace(self._alike(queries), _reading=self._reading)
        if rerank is None:
            # An index notices changed bits by itself, but not that the rows' lengths have changed with them.
            stamp = plain_source(self).stamp() if relative else None
            if relative not in self._indexes or self._indexes[relative][0] != stamp:
                self._indexes[relative] = (stamp, cabin.Index.of_sketches(self, relative))
            return self._indexes[relative][1], queries
        rows = None
        if queries is not None:
            if not (isinstance(rerank, tuple) and len(rerank) == 2):
                raise ValueError(
                    "With queries, rerank must be the pair (the data that was sketched, the queries' data)."
                )
            rerank, rows = rerank[0], queries.require_data(rerank[1])
        return cabin.Index.of_sketches(self, relative, rerank), rows

    def require_data(self, X: Any) -> Rows:
        """Convert what is said to be the data that was sketched, or refuse it."""
        rows = as_rows(X, self._reading)
        rows.require_columns(self.recipe.columns)
        _require_same_width(self, rows)
        if len(rows) != len(self):
            raise ValueError(f"rerank has {len(rows):,} rows for {len(self):,} sketches: they must be the same.")
        return rows

    def _alike(self, other: "Sketches") -> "Sketches":
        """The other sketches, if they can be compared with these."""
        self.recipe.require_same(_require_sketches(other).recipe)
        require_read_alike(self._reading, other._reading)
        widths = (self._reading.n_columns, other._reading.n_columns)
        if None not in widths and widths[0] != widths[1]:
            warn(f"These sketches are of matrices with {widths[0]:,} and {widths[1]:,} columns, matched by position.")
        return other


def _require_same_width(sketches: Sketches, other: RowSet) -> None:
    """Of matrices. An svmlight file declares no width, and a table's columns are checked by name."""
    expected = sketches.reading.n_columns
    found = other.n_columns
    is_matrix = not isinstance(other, ExactRows) or other.columns is None
    if expected is not None and found is not None and is_matrix and other.reading.format != "svmlight":
        require_width(found, expected)


def joined_names(parts: Sequence[np.ndarray | None], sizes: Iterable[int]) -> np.ndarray | None:
    if all(part is None for part in parts):
        return None
    names: list[str] = []
    for part, size in zip(parts, sizes, strict=True):
        names.extend(map(str, range(len(names), len(names) + size)) if part is None else part)
    return np.array(names, object) if names else None


def pack_sketches(recipe: Recipe, rows: Rows, sparse: Rows, like: Reading | None = None) -> Sketches:
    """``sparse`` is the recipe's form of the rows. If they came from no file, they count as read ``like`` others."""
    require_sketchable(rows, like)
    reading = rows.reading if rows.reading or like is None else like
    if not reading and rows.columns is None:
        reading = reading.changed(n_columns=rows.n_columns)
    return Sketches(recipe.pack(sparse), recipe, int(sparse.lengths.max(initial=0)), rows.row_names, reading)


def apply_recipe(recipe: Recipe, rows: Rows, like: Reading | None = None) -> Sketches:
    return pack_sketches(recipe, rows, recipe.sparse(rows), like)


def plain_source(sketches: Sketches, warns: bool = True) -> SketchSource:
    """Unless it ``warns``, it says nothing of pairs that are too far apart to be measured."""
    recipe = sketches.recipe
    packed = np.asarray(sketches.packed)
    saturation = recipe.saturation if warns else None
    return SketchSource(packed, recipe.scoring, saturation, sketches._longest_row, sketches._shared)


def source_of(sketches: Sketches, relative: bool = False, warns: bool = True) -> DistanceSource:
    source = plain_source(sketches, warns)
    return RelativeSource(source, row_lengths(sketches.recipe, source)) if relative else source


@dataclass(frozen=True)
class SketchMeasure:
    """Turns sketches of one recipe into sources of estimated distances, as ``ExactMeasure`` does for data."""

    # No rows, but all that is needed to sketch more.
    like: Sketches
    relative: bool

    skips = False

    def source(self, sketches: Any) -> DistanceSource:
        return source_of(sketches, self.relative)

    def sketched(self, rows: RowSet) -> Sketches:
        if not rows.is_exact:
            return self.like.comparable(rows)
        require_coded_alike(self.like.reading, rows.reading)
        # With the index's own record of warnings, a search in blocks warns once.
        return replace(self.like.comparable(rows), _shared=self.like._shared)


def contents_of(sketches: Sketches) -> sketch_file.Contents:
    return sketch_file.Contents(
        sketches.packed, sketches.recipe, sketches._longest_row, sketches.row_names, sketches._reading
    )


def load_sketches(path: str | os.PathLike[str], mmap: bool = False) -> Sketches:
    """Read and check a file from ``Sketches.save`` or ``cabin sketch``.

    Parameters
    ----------
    path : str or path
        The sketch file.
    mmap : bool, default False
        Leave the bits on disk, where they are read-only. The file may then be larger than memory.

    Returns
    -------
    Sketches
        As they were saved.

    Raises
    ------
    SketchFileError
        If the file is cut short, damaged or of a newer version.

    Examples
    --------
    >>> import cabin
    >>> cabin.Cabin(n_bits=64).fit_sketch([[1, 0, 2], [1, 3, 2]]).save("rows.cabin")
    >>> cabin.load_sketches("rows.cabin")
    <Sketches: 2 rows of 64 bits, cabin>
    """
    return Sketches(*sketch_file.read(path, mmap))


def _require_sketches(value: object) -> Sketches:
    if not isinstance(value, Sketches):
        raise TypeError(f"Expected Sketches, got {type(value).__name__}. Use `model.sketch(X)` to make them.")
    return value


def cham(a: Sketches, b: Sketches | None = None) -> np.ndarray:
    """The paper's estimate of the Hamming distance between sketched rows. It is the same as ``a.distances(b)``.

    For Cabin's sketches of d bits, with n(x) = ln(1 − ones(x)/d) / ln(1 − 1/d), it is 2·(2·n(a OR b) − n(a) − n(b)).

    Parameters
    ----------
    a : Sketches
        The rows to measure from.
    b : Sketches, optional
        The rows to measure to, of the same recipe. By default they are those of ``a``.

    Returns
    -------
    float32 array of shape (rows of a, rows of b)
        The estimates.

    Examples
    --------
    >>> import cabin
    >>> X = [[1] * 200, [1] * 100 + [2] * 100]  # 100 apart
    >>> round(float(cabin.cham(cabin.Cabin(n_bits=1000).fit_sketch(X))[0, 1]))
    92
    """
    return _require_sketches(a).distances(b)


def row_lengths(recipe: Recipe, source: SketchSource) -> np.ndarray:
    """A sketch with a reference holds only departures from it. Its row's length is its distance to an empty row."""
    departing = source.lengths()
    n_reference = recipe.reference.shape[1]
    if source.saturation is not None and not source.shared.warned and (departing >= source.ceiling).any():
        source.shared.warned = True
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
