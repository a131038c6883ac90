"""Tell a file's format, and open it."""

import gzip
import itertools
import os
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from cabin.data.dataset import Dataset
from cabin.readers.errors import ReadError
from cabin.readers.matrices.entries import numbered_lines
from cabin.readers.options import Options
from cabin.readers.pipes import as_file
from cabin.readers.source import Source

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
    "npz": ("matrices.arrays", "Arrays"),
}
_SIGNATURES = {b"\x89HDF": "hdf5", b"PAR1\x15": "parquet", b"\x93NUMPY": "npz"}
_REFUSED = {
    (b"\x89CABIN",): "it is a sketch file, and the data itself is needed. In Python, use cabin.load_sketches.",
    (b"\xd0\xcf\x11\xe0",): "it is an old or encrypted Excel file. Save it as plain .xlsx or CSV.",
    (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "only gzip compression is read. Decompress it first.",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "it is a pickle, which could run code. Save it as Parquet.",
}
_SUFFIXES = {
    **dict.fromkeys((".csv", ".tsv", ".tab"), "csv"),
    **dict.fromkeys((".svm", ".svmlight", ".libsvm"), "svmlight"),
    **dict.fromkeys((".h5", ".h5ad", ".hdf5"), "hdf5"),
    **{".uci": "docword", ".mtx": "mtx", ".xlsx": "xlsx", ".parquet": "parquet", ".npz": "npz", ".npy": "npz"},
}
# The options that say where in a file the data is. A reading holds what the others led to.
_FILE_OPTIONS = ("format", "header", "separator", "encoding", "skip_lines", "sheet", "group")
_SVMLIGHT_LINE = re.compile(r"([^\s:]+\s+)?(qid:\d+\s+)?\d+:[-+.\deE]+(\s|$)")


def _zipped_format(path: Path) -> str | None:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names or any(name.endswith(".npy") for name in names):
            return "xlsx" if "xl/workbook.xml" in names else "npz"
        raise ReadError(path, "it is a zip archive, or a spreadsheet other than .xlsx. Unpack it, or save it as CSV.")
    return None


def _text_format(path: Path) -> str:
    lines = [text for _, text in itertools.islice(numbered_lines(path), 30)]
    if lines and lines[0].lower().startswith("%%matrixmarket"):
        return "mtx"
    lines = [line for line in lines if line[0] not in "#%"]
    listed = len(lines) > 3 and all(map(str.isdigit, lines[:3])) and len(lines[3].split()) == 3
    if listed or (path.name.startswith("docword.") and lines and lines[0].isdigit()):
        return "docword"
    return "svmlight" if 2 * sum(bool(_SVMLIGHT_LINE.match(line)) for line in lines) > len(lines) else "csv"


def detect_format(path: Path) -> str:
    """By the first bytes, then the name, then the first lines."""
    if path.is_dir():
        return "10x"
    with path.open("rb") as file:
        start = file.read(8)
    if not start:
        raise ReadError(path, "the file is empty.")
    if start.startswith(b"\x1f\x8b"):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as file:
            if file.read(8).startswith((*_SIGNATURES, b"PK\x03")):
                raise ReadError(path, "only text formats are read through gzip. Decompress it first.")
    for signatures, problem in _REFUSED.items():
        if start.startswith(signatures):
            raise ReadError(path, problem)
    signed = next((name for signature, name in _SIGNATURES.items() if start.startswith(signature)), None)
    zipped = _zipped_format(path) if start.startswith(b"PK\x03") else None
    return signed or zipped or _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix) or _text_format(path)


def open_source(path: str | os.PathLike[str], options: Options, earlier: dict[str, Any] | None = None) -> Source:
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
    if foreign := sorted(options.given().keys() - {"format", "transpose", *reader.takes}):
        raise ReadError(path, f"it is read as {name}, to which --{foreign[0].replace('_', '-')} does not apply.")
    if options.skip_lines < 0 or (options.transpose and options.label_column is not None):
        raise ReadError(path, "--skip-lines cannot be negative, and a transposed file has no --label-column.")
    if earlier and earlier.get("format") == name and earlier.get("transpose"):
        options = replace(options, transpose=True)
    source = reader(path, options, earlier or {})
    source.reading |= {"format": name, "transpose": options.transpose}
    if given := {option: value for option, value in options.given().items() if option in _FILE_OPTIONS}:
        source.reading["options"] = given
    return source


def earlier_reading(reading: dict[str, Any], columns: tuple[str, ...] | None) -> dict[str, Any]:
    """How some sketches' data was read or, if it came from no file, at least its columns."""
    return reading or {"columns": columns or ()}


def read_like(path: str | os.PathLike[str], reading: dict[str, Any]) -> Dataset:
    """Read a further part of the same data. If it has the same format, it gets the same options."""
    given = reading.get("options", {})
    with as_file(path) as file:
        alike = "format" in given or (file.exists() and detect_format(file) == reading.get("format"))
        return open_source(file, options_from(given if alike else {}), reading).whole()


def options_from(values: dict[str, Any]) -> Options:
    if unknown := values.keys() - (valid := {option.name for option in fields(Options)}):
        raise TypeError(f"There is no option {min(unknown)!r}. Choose from: {', '.join(sorted(valid))}.")
    drop, missing = (values.get(key, ()) for key in ("drop", "missing"))
    drop, missing = ([value] if isinstance(value, str | int) else list(value) for value in (drop, missing))
    return Options(**{**values, "drop": drop, "missing": list(map(str, missing))})


def read(path: str | os.PathLike[str], **options: Any) -> Dataset:
    """Read a table or a matrix of codes: CSV, TSV, xlsx, Parquet, docword, Matrix Market, 10x, h5ad, svmlight, npz.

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
    transpose : bool
    format, separator, encoding, skip_lines, alleles, sheet, group, zero_based
        See docs/your-data.md.
    """
    checked = options_from(options)
    with as_file(path) as file:
        return open_source(file, checked).whole()
