"""Open a file, or a table in memory, with the reader of its kind."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import scipy.sparse as sp

from cabin.columns.options import Options
from cabin.data.consensus import require_same_kind
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.readers.detection import detect_format
from cabin.readers.errors import ReadError
from cabin.readers.formats import FORMATS
from cabin.readers.pipes import as_file, is_pipe
from cabin.readers.reader import Reader
from cabin.readers.text import is_cut_bgzip
from cabin.support.options import option

# The options that say where in a file the data is. A reading holds what the others led to.
_FILE_OPTIONS = ("format", "header", "separator", "encoding", "skip_lines", "sheet", "group")
# Those that a later table takes from the first.
_DECISIONS = ("columns", "drop", "kinds", "alleles", "fold", "split")


class _Origin(NamedTuple):
    """What a table was read from, and how that file then was."""

    source: Any
    options: Mapping[str, Any]
    stamp: tuple[int, int] | None


def is_frame(X: Any) -> bool:
    return hasattr(X, "columns") and (hasattr(X, "iloc") or hasattr(X, "__arrow_c_stream__"))


def is_table(X: Any) -> bool:
    are_records = isinstance(X, list | tuple) and bool(X) and isinstance(X[0], Mapping)
    return is_frame(X) or are_records or (isinstance(X, Mapping) and not sp.issparse(X))


def names_of(frame: Any) -> list[Any]:
    return list(frame.columns if hasattr(frame, "iloc") else getattr(frame, "column_names", frame.columns))


def format_beside(path: Path, earlier: Reading) -> str:
    """Of a file that is compared with rows which were read in this way."""
    name = detect_format(path)
    return "baskets" if earlier.format == "baskets" and not FORMATS[name].signature else name


def _checked(options: Options, takes: tuple[str, ...], source: Any, what: str, earlier: Reading) -> Options:
    if foreign := sorted(options.given().keys() - {*takes}):
        raise ReadError(source, f"it is read as {what}, to which " + option(foreign[0]) + " does not apply.")
    if options.skip_lines < 0:
        raise ReadError(source, option("skip_lines") + " cannot be negative.")
    if options.transpose and options.label_column is not None:
        raise ReadError(source, "a transposed file has no " + option("label_column") + ".")
    if options.min_called is not None and not 0 <= options.min_called <= 1:
        raise ReadError(source, option("min_called") + f" is a share from 0 to 1, not {options.min_called:g}.")
    if options.split not in (None, "chars", "hex", "bits"):
        raise ReadError(source, option("split", options.split) + " is not known. Choose from: chars, hex, bits.")
    if options.keep_zeros and earlier.format and not (earlier.keep_zeros or earlier.kinds):
        problem = "the rows to compare with were read without " + option("keep_zeros", True)
        raise ReadError(source, problem + ". Read both in one way.")
    try:
        "".encode(options.encoding or "utf-8")
    except LookupError:
        raise ReadError(source, f"there is no encoding {options.encoding!r}. Try utf-8 or cp1252.") from None
    return options


def _open_table(table: Any, options: Options, earlier: Reading) -> Reader:
    # Imported late, since no file of a matrix needs it.
    from cabin.readers.tables import frames

    kind = frames.PandasTable if hasattr(table, "iloc") else frames.ArrowTable if is_frame(table) else frames.Records
    return kind(table, _checked(options, kind.takes, "The table", "a table in memory", earlier), earlier)


def _open_file(path: Path, options: Options, earlier: Reading) -> Reader:
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    if not (path.is_file() or path.is_dir()):
        raise ReadError(path, "it is a device. Name a file or a pipe.")
    name = options.format or format_beside(path, earlier)
    if name not in FORMATS:
        raise ReadError(path, f"there is no format {name!r}. Choose from: {', '.join(FORMATS)}.")
    reader_class = FORMATS[name].reader_class()
    _checked(options, ("format", *reader_class.takes), path, name, earlier)
    if earlier.format == name and earlier.transpose and options.transpose is None:
        options = replace(options, transpose=True)
    if is_cut_bgzip(path):
        problem = "the bgzip file is cut short: it lacks its end-of-file marker. Download or copy it again."
        raise ReadError(path, f"{problem} If you know it to be whole, decompress it first.")
    reader = reader_class(path, options, earlier, name)
    reader.reading.format = name
    reader.reading.transpose = bool(options.transpose)
    if given := {key: value for key, value in options.given().items() if key in _FILE_OPTIONS}:
        reader.reading.options = given
    return reader


@contextmanager
def opened(source: Any, options: Mapping[str, Any], earlier: Reading | None = None) -> Iterator[Reader]:
    """Open a file, a pipe or a table. ``earlier`` is the reading of rows that these are to be compared with."""
    checked = Options.of(options)
    earlier = Reading() if earlier is None else earlier
    with nullcontext(source) if is_table(source) else as_file(source) as given:
        try:
            reader = (_open_table if is_table(source) else _open_file)(given, checked, earlier)
            if earlier:
                require_same_kind(earlier, reader.reading)
        except ValueError as error:
            if earlier.upgrade_step:
                error.args = (error.args[0] + f" {earlier.upgrade_step}",)
            raise
        reader.reading.min_called = checked.min_called
        reader.reading.take_over_decisions(earlier)
        yield reader


def read_table(table: Any, like: Reading | None) -> Dataset:
    """Read a table that was passed as data. Its rows must stay as they are, since the result goes by their numbers."""
    with opened(table, {}, like) as reader:
        data = reader.whole()
    if not isinstance(table, Mapping) and data.matrix.shape[0] != len(table):
        raise ValueError(
            "This table has rows that are no data, such as a further header or totals. Drop them, or pass "
            "cabin.read(table), which does. If they are data, pass cabin.read(table, keep_all_rows=True)."
        )
    return data


def _stamp(source: Any) -> tuple[int, int] | None:
    if is_table(source) or not Path(source).exists():
        return None
    status = Path(source).stat()
    return status.st_size, status.st_mtime_ns


def read_following(source: Any, options: Mapping[str, Any], earlier: Reading | None) -> Dataset:
    """Read a table by the decisions that were made for another, and by the rest of these options."""
    own = {key: value for key, value in options.items() if key not in _DECISIONS or not (earlier and earlier.kinds)}
    with opened(source, own, earlier) as reader:
        return reader.whole()


def was_left_to_guesses(data: Dataset) -> bool:
    return data._origin is not None and data._origin.options.keys().isdisjoint(_DECISIONS)


def read_again(data: Dataset, like: Reading) -> Dataset:
    """Give a table that was read on its own the kinds of another. Few rows may have been judged otherwise than many."""
    origin = data._origin
    if origin is not None and (is_table(origin.source) or (origin.stamp and origin.stamp == _stamp(origin.source))):
        again = read_following(origin.source, origin.options, like)
        if again.matrix.shape[0] == data.matrix.shape[0]:
            return again
    raise ValueError(
        "The columns of these two tables were read in different ways, and the second cannot be read again, since its "
        "file has changed or gone. Read both with the same " + option("kinds") + ", or pass a DataFrame."
    )


def read_like(path: str | os.PathLike[str], earlier: Reading) -> Dataset:
    """Read a further part of the same data. If it has the same format, it gets the same options."""
    with as_file(path) as file:
        alike = "format" in earlier.options or (file.exists() and format_beside(file, earlier) == earlier.format)
        with opened(file, earlier.options if alike else {}, earlier) as reader:
            return reader.whole()


def read(path: Any, **options: Any) -> Dataset:
    """Read a file of categorical rows.

    It may be a table (CSV, TSV, xlsx, Parquet, ARFF), a matrix of codes (docword, Matrix Market, 10x, h5ad, svmlight,
    npz), an alignment (FASTA, PHYLIP) or genotypes (VCF, PLINK). The options are the command line's flags, with
    underscores. What is not given is guessed, and the result's ``notes`` say how.

    Parameters
    ----------
    path : str or path, or a table in memory
        A file, a folder of 10x or Parquet files, a pipe, or "-" for standard input. A pandas, polars or Arrow table,
        or a list of dicts, is read as its file would be.
    header : bool, optional
        Whether a table's first row names its columns.
    id_column : str, int or False, optional
        The column that names the rows, by its name or its position from 0. False says that there is none.
    label_column : str or int, optional
        A column of known classes. It becomes the result's ``labels``, and is not compared.
    columns : list of str or int, optional
        The columns to compare, by name, position or a pattern such as "q1*". By default they are all but those that
        hold times, free text, measurements and the like, and leaving those out gives a warning.
    drop : list of str or int, optional
        Columns to leave out, named in the same ways.
    kinds : dict, optional
        For some columns or patterns, one of "category", "genotype", "set", "ordered", "bits", "letters", "name",
        "label" and "ignored". A list of values, from the lowest, makes a column ordered by them.
    missing : list of str, optional
        Further texts that mean a missing value. A blank cell always does.
    default_missing : bool, default True
        Whether ``?``, NA, N/A, n/a, #N/A, <NA>, NaN, nan, NULL, null and Stata's dots mean a missing value too.
    split : {"chars", "hex", "bits"}, optional
        Cut equally long strings into their letters, or into the bits that they spell, and compare those. "bits" also
        takes whole numbers, bytes and packed arrays. A lone column of strings is split by default.
    format : str, optional
        One of "csv" (with any separator), "baskets" (a set on each line), "xlsx", "parquet", "arff", "docword", "mtx",
        "10x", "hdf5", "npz", "svmlight", "fasta", "phylip", "vcf", and PLINK's "raw" and "ped".
    transpose : bool, optional
        Whether to take the file's columns as the rows. It must be given if the rows are named as genes or variants.
    keep_zeros : bool, optional
        Whether a matrix's 0 is a value, so that only NaN is missing. By default it is one if the matrix has both.
    alleles : bool, optional
        Whether the table is of alleles. Then 0, -, LNF and the like are failed calls, and INF-5 is allele 5.
    min_called : float from 0 to 1, optional
        Leave out the rows that have less than this share of their values. All the others then count in full, where by
        default a row with under 75% is nobody's neighbour if missing values are skipped.
    fold : bool, optional
        Whether to merge values that differ only in letter case, spaces, full-width forms or a last full stop. By
        default they are merged, but for codes of one or two characters.
    keep_all_rows : bool, default False
        Keep the rows that look like further headers, units or totals.
    alphabet : {"dna", "protein", "digits"}, optional
        Of an alignment. It says which letters are values, and the others are missing.
    separator : str, optional
        One character, or "tab", "comma", "semicolon", "bar" or "space".
    encoding : str, optional
        Such as "utf-8", "cp1252" or "shift_jis".
    skip_lines : int, default 0
        The number of lines to pass over before the table.
    sheet : str, optional
        Of a workbook. By default it is the first visible one that holds a table.
    group : str, optional
        The matrix within an HDF5 file, such as "layers/counts". Of a 10x file, a kind of feature, or "all".
    zero_based : bool, optional
        Whether the indices of an svmlight file count from 0.
    weighted_labels : bool, optional
        Whether the lines of an svmlight file start with ``label:weight``.

    Returns
    -------
    Dataset
        Pass it whole to ``hamming``, ``Index``, ``sketch`` or an estimator.

    Raises
    ------
    ReadError
        If the file is damaged, or could be read in more than one way.

    Examples
    --------
    >>> import pathlib
    >>> import cabin
    >>> _ = pathlib.Path("pets.csv").write_text("id,colour,legs\\nrex,brown,4\\npolly,green,2\\nfido,brown,4\\n")
    >>> data = cabin.read("pets.csv", header=True)
    >>> data.row_names, data.column_names
    (['rex', 'polly', 'fido'], ['colour', 'legs'])
    >>> cabin.hamming(data)[0].tolist()
    [0, 2, 0]
    """
    source = path if is_table(path) else Path(path).expanduser().absolute()
    stamp = None if is_table(path) or is_pipe(source) else _stamp(source)
    with opened(path, options) as reader:
        return replace(reader.whole(), _origin=_Origin(source, options, stamp))
