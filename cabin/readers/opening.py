"""Open a file with the reader of its format."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from cabin.data.consensus import require_same_kind
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.readers.detection import detect_format
from cabin.readers.errors import ReadError
from cabin.readers.formats import FORMATS
from cabin.readers.options import Options
from cabin.readers.pipes import as_file
from cabin.readers.reader import Reader
from cabin.readers.text import is_cut_bgzip
from cabin.support.options import option

# The options that say where in a file the data is. A reading holds what the others led to.
_FILE_OPTIONS = ("format", "header", "separator", "encoding", "skip_lines", "sheet", "group")


def format_beside(path: Path, earlier: Reading) -> str:
    """Of a file that is compared with rows which were read in this way."""
    name = detect_format(path)
    # The second rules read PLINK's files, and some of PHYLIP's, as tables.
    return "csv" if earlier.edition < 3 and earlier.format == "csv" and name in ("raw", "ped", "phylip") else name


def _open_reader(path: Path, options: Options, earlier: Reading) -> Reader:
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    if not (path.is_file() or path.is_dir()):
        raise ReadError(path, "it is a device. Name a file or a pipe.")
    name = options.format or format_beside(path, earlier)
    if name not in FORMATS:
        raise ReadError(path, f"there is no format {name!r}. Choose from: {', '.join(FORMATS)}.")
    reader_class = FORMATS[name].reader_class()
    if foreign := sorted(options.given().keys() - {"format", *reader_class.takes}):
        raise ReadError(path, f"it is read as {name}, to which " + option(foreign[0]) + " does not apply.")
    if options.skip_lines < 0:
        raise ReadError(path, option("skip_lines") + " cannot be negative.")
    if options.transpose and options.label_column is not None:
        raise ReadError(path, "a transposed file has no " + option("label_column") + ".")
    if options.min_called is not None and not 0 <= options.min_called <= 1:
        raise ReadError(path, option("min_called") + f" is a share from 0 to 1, not {options.min_called:g}.")
    if earlier.format == name and earlier.transpose:
        options = replace(options, transpose=True)
    if options.split not in (None, "chars", "hex", "bits"):
        raise ReadError(path, option("split", options.split) + " is not known. Choose from: chars, hex, bits.")
    if earlier.edition >= 3 and is_cut_bgzip(path):
        problem = "the bgzip file is cut short: it lacks its end-of-file marker. Download or copy it again."
        raise ReadError(path, f"{problem} If you know it to be whole, decompress it first.")
    for key in ("split", "keep_zeros"):
        given, before = getattr(options, key), getattr(earlier, key)
        if given and given != before and earlier.format and not (key == "keep_zeros" and earlier.columns):
            problem = "the rows to compare with were read without " + option(key, given)
            raise ReadError(path, problem + ". Read both in one way.")
        if before and key in reader_class.takes:
            options = replace(options, **{key: before})
    reader = reader_class(path, options, earlier)
    reader.reading.format, reader.reading.transpose, reader.reading.rules = name, options.transpose, reader.rules
    if earlier:
        require_same_kind(earlier, reader.reading)
    if given := {key: value for key, value in options.given().items() if key in _FILE_OPTIONS}:
        reader.reading.options = given
    return reader


@contextmanager
def opened(
    path: str | os.PathLike[str], options: Mapping[str, Any], earlier: Reading | None = None
) -> Iterator[Reader]:
    """The reader of a file or a pipe. ``earlier`` is the reading of rows that these are to be compared with."""
    checked = Options.of(options)
    with as_file(path) as file:
        yield _open_reader(file, checked, earlier or Reading())


def read_like(path: str | os.PathLike[str], earlier: Reading) -> Dataset:
    """Read a further part of the same data. If it has the same format, it gets the same options."""
    with as_file(path) as file:
        alike = "format" in earlier.options or (file.exists() and format_beside(file, earlier) == earlier.format)
        with opened(file, earlier.options if alike else {}, earlier) as reader:
            return reader.whole()


def read(path: str | os.PathLike[str], **options: Any) -> Dataset:
    """Read a table (CSV, TSV, xlsx, Parquet, ARFF), a matrix of codes (docword, Matrix Market, 10x, h5ad, svmlight,
    npz), an alignment (FASTA, PHYLIP) or genotypes (VCF, PLINK).

    The options are the command line's flags, with underscores. What is not given is guessed, and the
    result's ``notes`` say how. A file that is damaged or ambiguous raises ``ReadError``. The path may be
    a pipe, or "-" for standard input.

    Parameters
    ----------
    header : bool
    id_column, label_column : a name, or a position from 0
        ``id_column=False`` means that there is none.
    drop : list of names or positions
    missing : list of str
        Tokens that mean missing, beside a blank cell and, unless ``default_missing=False``, ?, NA, N/A, n/a,
        #N/A, <NA>, NaN, nan, NULL and null. Missing differs from every value, and equals missing.
    fold : bool
        Merge values that differ only in letter case, the kind of a space, full-width forms or a trailing full stop.
    min_called : a share from 0 to 1
        Leave out the rows that have fewer of their values.
    split : "chars", "hex" or "bits"
        Cut a column of equally long strings into its letters, or into the bits that it spells.
    keep_zeros : bool
        In a matrix, 0 is a value and only NaN is missing.
    transpose : bool
    format, separator, encoding, skip_lines, keep_all_rows, alleles, alphabet, sheet, group, zero_based, weighted_labels
        See docs/reading.md.
    """
    with opened(path, options) as reader:
        return reader.whole()
