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
    keeps_zeros = options.keep_zeros and not earlier.columns
    for key, asked in (("split", options.split), ("keep_zeros", keeps_zeros)):
        if asked and asked != getattr(earlier, key) and earlier.format:
            problem = "the rows to compare with were read without " + option(key, asked)
            raise ReadError(path, problem + ". Read both in one way.")
    if earlier.split and "split" in reader_class.takes:
        options = replace(options, split=earlier.split)
    reader = reader_class(path, options, earlier)
    reader.reading.format, reader.reading.transpose, reader.reading.rules = name, options.transpose, reader.rules
    reader.reading.min_called = options.min_called
    reader.reading.take_over_decisions(earlier)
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
    """Read a file of categorical rows.

    It may be a table (CSV, TSV, xlsx, Parquet, ARFF), a matrix of codes (docword, Matrix Market, 10x, h5ad, svmlight,
    npz), an alignment (FASTA, PHYLIP) or genotypes (VCF, PLINK). The options are the command line's flags, with
    underscores. What is not given is guessed, and the result's ``notes`` say how.

    Parameters
    ----------
    path : str or path
        A file, a folder of 10x or Parquet files, a pipe, or "-" for standard input.
    header : bool, optional
        Whether a table's first row names its columns.
    id_column : str, int or False, optional
        The column that names the rows, by its name or its position from 0. False says that there is none.
    label_column : str or int, optional
        A column of known classes. It becomes the result's ``labels``, and is not compared.
    drop : list of str or int, optional
        Columns to leave out.
    missing : list of str, optional
        Further texts that mean a missing value. A blank cell always does.
    default_missing : bool, default True
        Whether ``?``, NA, N/A, n/a, #N/A, <NA>, NaN, nan, NULL and null mean a missing value too.
    split : {"chars", "hex", "bits"}, optional
        Cut equally long strings into their letters, or into the bits that they spell, and compare those.
    format : str, optional
        One of "csv" (with any separator), "xlsx", "parquet", "arff", "docword", "mtx", "10x", "hdf5", "npz",
        "svmlight", "fasta", "phylip", "vcf", and PLINK's "raw" and "ped".
    transpose : bool, default False
        Take the file's columns as the rows.
    keep_zeros : bool, optional
        Whether a matrix's 0 is a value, so that only NaN is missing. By default it is one if the matrix has both.
    alleles : bool, optional
        Whether the table is of alleles. Then 0, -, LNF and the like are failed calls, and INF-5 is allele 5.
    min_called : float from 0 to 1, optional
        Leave out the rows that have less than this share of their values. All the others then count in full, where by
        default a row with under 75% is nobody's neighbour if missing values are skipped.
    fold : bool, default False
        Merge values that differ only in letter case, spaces, full-width forms or a last full stop.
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
    with opened(path, options) as reader:
        return reader.whole()
