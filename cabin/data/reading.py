"""How data was read. Sketch files and index files store these decisions, and further data follows them."""

import itertools
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Literal, NamedTuple, Self

# In an alignment or among genotypes, where 0 stands for the consensus.
MISSING_CALL = -1
COMPARED_KINDS = ("category", "genotype", "set", "ordered", "bits", "letters")
KINDS = (*COMPARED_KINDS, "name", "label", "ignored")
_NOT_STORED = ("texts", "column_names", "odd_words", "doubtful_zeros", "lacks_reference_calls", "min_called")
# What further data takes over from the first, whatever its format.
_INHERITED = ("keep_zeros", "counts_missing", "checks_calls", "literal_values")


class Column(NamedTuple):
    """What was decided about one column of a table."""

    kind: str
    why: str = ""
    # How its cells are spelled. A category may hold "numbers" or "calls", and bits are "bits", "hex" or a "number".
    # For a set this is the separator.
    form: str = ""
    # The steps of an ordered column, or the alleles of a genotype that stand for no call.
    values: tuple[Any, ...] = ()
    # The number of positions in its bits or letters. With 0 the first cell tells.
    length: int = 0

    @property
    def is_compared(self) -> bool:
        return self.kind in COMPARED_KINDS

    @property
    def coding(self) -> tuple[Any, ...]:
        """Two columns for which this is equal give equal cells equal codes."""
        return self.kind, "" if self.form == "numbers" else self.form, self.values


class Reading:
    """A reader sets the fields that apply to its format, and only those are stored. Their names are the file's keys."""

    # None for data that came from no file.
    format: str | None = None
    transpose: bool = False
    # Those of the user's options that say where in the file the data is.
    options: Mapping[str, Any] = {}
    # For a further file that is not UTF-8 either, which may be too short to guess by.
    guessed_encoding: str | None = None
    # Whether the user has agreed that sketches of these rows count a missing call as a difference.
    counts_missing: bool = False
    # Whether doubtful calls are looked into. If not, a VCF file's genotypes and a table's words stand as they are.
    checks_calls: bool = True
    # Whether the lines of a VCF file and the numbers of an ARFF file count just as they are spelled.
    literal_values: bool = False
    # What to do if further data cannot be read in this way.
    upgrade_step: str | None = None

    # Of a table: each of its columns, and all the texts that mean a missing value.
    kinds: Mapping[str, Column] = {}
    missing: Sequence[str] = ()
    # Which spellings are merged. "words" spares codes of one or two characters.
    fold: Literal["words", "all"] | None = None
    # Whether the cells are calls, and which families of an allele caller's marks are read in them.
    calls: bool = False
    marks: Sequence[str] = ()
    # Whether a cell that holds a list gives its items, or its "text", or NumPy's "abridged" text.
    lists: Literal["items", "text", "abridged"] = "items"
    keep_all_rows: bool = False
    # What each row that was no data is, and its cells.
    extra_rows: Sequence[tuple[str, list[str]]] = ()
    # If nothing but "bits" or "chars" is compared, the rows are a matrix of their positions.
    split: str | None = None
    # Of a PLINK .ped file, whose 0 is otherwise no call.
    zero_is_allele: bool = False

    # Of a matrix. An svmlight file declares no width.
    n_columns: int | None = None
    names_digest: str | None = None
    # The stored axis of a 10x matrix's barcodes.
    cells_along: int | None = None
    zero_based: bool | None = None
    weighted_labels: bool | None = None
    # Whether 0 is a value. With None it is missing, but nothing has shown that it should be.
    keep_zeros: bool | None = None
    # The kinds of a 10x file's features that the user chose.
    features: str | None = None

    # Of an alignment, or of a VCF file's sites.
    alphabet: str | None = None
    consensus: str | None = None
    sites_digest: str | None = None

    # For showing the data, and not stored: what its codes stand for, and the names of a matrix's columns.
    texts: Mapping[int, str] = {}
    column_names: Sequence[str] = ()
    # Words among the whole numbers of a column, and the likes of 0 in a table of them. Either may mean missing.
    odd_words: Sequence[str] = ()
    doubtful_zeros: Sequence[str] = ()
    # Whether a VCF file has missing calls, but no call of the reference.
    lacks_reference_calls: bool = False
    # The user's own least share of calls, by which rows were left out as they were read.
    min_called: float | None = None

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        reading = cls()
        vars(reading).update((key, value) for key, value in stored.items() if key in cls.__annotations__)
        if "kinds" in stored:
            reading.kinds = {}
            for run in stored["kinds"]:
                column = Column(run["kind"], run["why"], run["form"], tuple(run["values"]), run["length"])
                reading.kinds.update(dict.fromkeys(run["names"], column))
        return reading

    def stored(self) -> dict[str, Any]:
        """Neighbouring columns of one kind are stored together, since a table may have thousands."""
        stored = {key: value for key, value in vars(self).items() if key not in _NOT_STORED}
        if "kinds" in stored:
            runs = itertools.groupby(self.kinds, self.kinds.__getitem__)
            stored["kinds"] = [{"names": list(names), **column._asdict()} for column, names in runs]
        return stored

    def take_over_decisions(self, earlier: "Reading") -> None:
        for key in vars(earlier).keys() & _INHERITED:
            vars(self).setdefault(key, getattr(earlier, key))

    def changed(self, **fields: Any) -> Self:
        changed = copy(self)
        vars(changed).update(fields)
        return changed

    def with_width(self, n_columns: int) -> Self:
        """Of a matrix that is taken to have this many columns, if it declared a number at all."""
        return self if self.n_columns is None else self.changed(n_columns=n_columns)

    def __bool__(self) -> bool:
        """It is true if it describes the rows' file or their columns."""
        return bool(vars(self).keys() - {*_NOT_STORED, *_INHERITED})

    @property
    def compared(self) -> dict[str, Column]:
        return {name: column for name, column in self.kinds.items() if column.is_compared}

    def items_among(self, attributes: Sequence[str]) -> list[str]:
        """List those that are items of a set. Other rows may have other items, and lacking one is no gap."""
        starts = tuple(f"{name}: " for name, column in self.kinds.items() if column.kind == "set")
        return [name for name in attributes if name.startswith(starts) and name not in self.kinds] if starts else []

    def is_coded_as(self, other: "Reading") -> bool:
        """Say whether two tables give equal cells equal codes. Strings are matched by position, and not by name."""
        if self.kinds is other.kinds:
            return True
        if self.split or other.split:
            return self.split == other.split
        own, theirs = ({name: column.coding for name, column in way.compared.items()} for way in (self, other))
        return own == theirs and (self.fold, self.marks) == (other.fold, other.marks)

    @property
    def has_consensus(self) -> bool:
        """Whether rows are held as their differences from a consensus. That of genotypes is the reference genome."""
        return self.consensus is not None or self.sites_digest is not None

    @property
    def holds_bits(self) -> bool:
        return self.split == "bits"

    @property
    def holds_calls(self) -> bool:
        """Whether the values were read from genomes, where a missing one is unknown and not absent."""
        return self.has_consensus or self.calls

    def skips(self, skip_missing: bool | None) -> bool:
        """Whether missing values are skipped, given what the user said."""
        return self.holds_calls if skip_missing is None else bool(skip_missing)
