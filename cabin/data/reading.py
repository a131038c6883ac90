"""How a file was read. A sketch file stores it, so that further data can be read in the same way."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Literal, Self

# The edition of the readers' guesses and rules. A file is read by that of the sketches which it is to join.
RULES = 3
# In an alignment or among genotypes, where 0 stands for the consensus.
MISSING_CALL = -1
_NOT_STORED = ("texts", "column_names", "odd_words", "lacks_reference_calls", "min_called")
# The decisions that a further file takes over from the first, as the releases up to 0.3.0 made them without saying so.
_UNSTATED_DECISIONS = {"keep_zeros": False, "counts_missing": True, "checks_calls": False}

# How surely a table is an allele profile, with a locus in each column:
# - "marked": it has a caller's marks, or the user said so. Its 0, - and negative numbers were read as missing.
# - "likely": it has a profile's shape. They keep their codes, and become missing only when missing values are skipped.
# - "possible": it holds whole numbers. They are categories.
Profile = Literal["marked", "likely", "possible"]


class Reading:
    """A reader sets the fields that apply to its format, and only those are stored. Their names are the file's keys."""

    # None for data that came from no file.
    format: str | None = None
    transpose: bool = False
    # See ``edition``.
    rules: int | None = None
    # Those of the user's options that say where in the file the data is.
    options: Mapping[str, Any] = {}
    # Whether the user has agreed that sketches of these rows count a missing call as a difference.
    counts_missing: bool = False
    # Whether doubtful calls are looked into. If not, a VCF file's genotypes and a table's words stand as they are.
    checks_calls: bool = True

    # Of a table. ``columns`` are those that are compared.
    columns: Sequence[str] = ()
    id_column: str | None = None
    label_column: str | None = None
    drop: Sequence[str] = ()
    missing: Sequence[str] = ()
    default_missing: bool = True
    fold: bool = False
    keep_all_rows: bool = False
    # What each row that was no data is, and its cells.
    extra_rows: Sequence[tuple[str, list[str]]] = ()
    # Whether cells are read as allele calls, but for those of ``text_columns``.
    alleles: bool | None = None
    text_columns: Sequence[str] = ()
    profile: Profile | None = None
    # The cells that are failed calls if this is a profile, such as 0.
    unsure_calls: Sequence[str] = ()
    # For a further file that is not UTF-8 either, which may be too short to guess by.
    guessed_encoding: str | None = None
    # If its strings were cut up, which makes it a matrix: "chars", "hex" or "bits".
    split: str | None = None
    split_columns: Sequence[str] = ()

    # Of a matrix. An svmlight file declares no width.
    n_columns: int | None = None
    names_digest: str | None = None
    # The stored axis of a 10x matrix's barcodes.
    cells_along: int | None = None
    zero_based: bool | None = None
    weighted_labels: bool = False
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
    # Words among the whole numbers of a column, which may stand for missing values.
    odd_words: Sequence[str] = ()
    # Whether a VCF file has missing calls, but no call of the reference.
    lacks_reference_calls: bool = False
    # The user's own least share of calls, by which rows were left out as they were read.
    min_called: float | None = None

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any], states_decisions: bool = True) -> Self:
        """Sketch files state their decisions from version 4 on, and index files from version 2."""
        fields = stored if states_decisions else {**_UNSTATED_DECISIONS, **stored}
        reading = cls()
        vars(reading).update((key, value) for key, value in fields.items() if key in cls.__annotations__)
        return reading

    def take_over_decisions(self, earlier: "Reading") -> None:
        for key in _UNSTATED_DECISIONS.keys() & vars(earlier).keys():
            vars(self).setdefault(key, getattr(earlier, key))

    def changed(self, **fields: Any) -> Self:
        changed = copy(self)
        vars(changed).update(fields)
        return changed

    def stored(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _NOT_STORED}

    def with_width(self, n_columns: int) -> Self:
        """Of a matrix that is taken to have this many columns, if it declared a number at all."""
        return self if self.n_columns is None else self.changed(n_columns=n_columns)

    def __bool__(self) -> bool:
        """It is true if it describes the rows' file or their columns."""
        return bool(self.stored().keys() - _UNSTATED_DECISIONS.keys())

    @property
    def edition(self) -> int:
        """Of the rules that it was read by. The first release did not store it."""
        return self.rules or (1 if self.format else RULES)

    @property
    def has_consensus(self) -> bool:
        """Whether rows are held as their differences from a consensus. That of genotypes is the reference genome."""
        return self.consensus is not None or self.sites_digest is not None

    @property
    def holds_bits(self) -> bool:
        return self.split in ("hex", "bits")

    @property
    def is_allele_profile(self) -> bool:
        return self.profile in ("marked", "likely")

    @property
    def holds_calls(self) -> bool:
        """Whether the values were read from genomes, where a missing one is unknown and not absent."""
        return self.has_consensus or self.is_allele_profile or self.format in ("raw", "ped")

    def skips(self, skip_missing: bool | None) -> bool:
        """Whether missing values are skipped, given what the user said."""
        return self.holds_calls if skip_missing is None else bool(skip_missing)
