"""Open a file with the reader of its format."""

import os
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from cabin.data.consensus import require_same_kind
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.readers.detection import detect_format
from cabin.readers.errors import ReadError
from cabin.readers.options import Options
from cabin.readers.pipes import as_file
from cabin.readers.reader import Reader
from cabin.support.messages import warn
from cabin.support.options import option

# Imported on use: some need slow libraries.
FORMATS = {
    "csv": ("tables.delimited", "Delimited"),
    "xlsx": ("tables.workbooks", "Workbook"),
    "parquet": ("tables.parquet", "Parquet"),
    "docword": ("matrices.listings", "Docword"),
    "mtx": ("matrices.listings", "MatrixMarket"),
    "10x": ("matrices.listings", "TenxFolder"),
    "hdf5": ("matrices.hdf5", "Hdf5"),
    "svmlight": ("matrices.svmlight", "Svmlight"),
    "arff": ("tables.arff", "Arff"),
    "fasta": ("genomes.fasta", "Fasta"),
    "phylip": ("genomes.phylip", "Phylip"),
    "vcf": ("genomes.vcf", "Vcf"),
    "npz": ("matrices.arrays", "Arrays"),
}
# The options that say where in a file the data is. A reading holds what the others led to.
_FILE_OPTIONS = ("format", "header", "separator", "encoding", "skip_lines", "sheet", "group")


def open_reader(path: str | os.PathLike[str], options: Options, earlier: Reading | None = None) -> Reader:
    path = Path(path).expanduser()
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist. Check the path.")
    if not (path.is_file() or path.is_dir()):
        raise ReadError(path, "it is a device. Name a file or a pipe.")
    name = options.format or detect_format(path)
    if name not in FORMATS:
        raise ReadError(path, f"there is no format {name!r}. Choose from: {', '.join(FORMATS)}.")
    module, class_name = FORMATS[name]
    reader = getattr(import_module(f"cabin.readers.{module}"), class_name)
    if foreign := sorted(options.given().keys() - {"format", *reader.takes}):
        raise ReadError(path, f"it is read as {name}, to which " + option(foreign[0]) + " does not apply.")
    if options.skip_lines < 0:
        raise ReadError(path, option("skip_lines") + " cannot be negative.")
    if options.transpose and options.label_column is not None:
        raise ReadError(path, "a transposed file has no " + option("label_column") + ".")
    if options.min_called is not None and not 0 <= options.min_called <= 1:
        raise ReadError(path, option("min_called") + f" is a share, such as 0.9, not {options.min_called:g}.")
    if earlier and earlier.format == name and earlier.transpose:
        options = replace(options, transpose=True)
    source = reader(path, options, earlier or Reading())
    source.reading.format, source.reading.transpose, source.reading.rules = name, options.transpose, source.rules
    if earlier:
        require_same_kind(earlier, source.reading)
    if given := {key: value for key, value in options.given().items() if key in _FILE_OPTIONS}:
        source.reading.options = given
    return source


def earlier_reading(reading: Reading, columns: tuple[str, ...] | None) -> Reading:
    """How some sketches' data was read or, if it came from no file, at least its columns."""
    return reading or Reading.from_stored({"columns": columns or ()})


def read_like(path: str | os.PathLike[str], reading: Reading) -> Dataset:
    """Read a further part of the same data. If it has the same format, it gets the same options."""
    given = dict(reading.options)
    with as_file(path) as file:
        alike = "format" in given or (file.exists() and detect_format(file) == reading.format)
        return open_reader(file, options_from(given if alike else {}), reading).whole()


def options_from(values: dict[str, Any]) -> Options:
    if unknown := values.keys() - (valid := {field.name for field in fields(Options)}):
        raise TypeError(f"There is no option {min(unknown)!r}. Choose from: {', '.join(sorted(valid))}.")
    drop, missing = (values.get(key, ()) for key in ("drop", "missing"))
    drop, missing = ([value] if isinstance(value, str | int) else list(value) for value in (drop, missing))
    return Options(**{**values, "drop": drop, "missing": list(map(str, missing))})


def read(path: str | os.PathLike[str], **options: Any) -> Dataset:
    """Read a table (CSV, TSV, xlsx, Parquet, ARFF), a matrix of codes (docword, Matrix Market, 10x, h5ad, svmlight,
    npz), an alignment (FASTA, PHYLIP) or genotypes (VCF).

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
    transpose : bool
    format, separator, encoding, skip_lines, keep_all_rows, alleles, alphabet, sheet, group, zero_based, weighted_labels
        See docs/reading.md.
    """
    checked = options_from(options)
    with as_file(path) as file:
        source = open_reader(file, checked)
        data = source.whole()
    for caution in source.cautions:
        warn(f"{path}: " + caution + ".")
    return data
