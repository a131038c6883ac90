"""Tell a file's format."""

import gzip
import itertools
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from cabin.readers.errors import ReadError
from cabin.readers.foreign import refusal_by_bytes, refusal_by_lines
from cabin.readers.text import numbered_lines
from cabin.support.options import option

_SIGNATURES = {b"\x89HDF": "hdf5", b"PAR1\x15": "parquet", b"\x93NUMPY": "npz"}
_SUFFIXES = {
    **dict.fromkeys((".csv", ".tsv", ".tab"), "csv"),
    **dict.fromkeys((".svm", ".svmlight", ".libsvm"), "svmlight"),
    **dict.fromkeys((".h5", ".h5ad", ".hdf5"), "hdf5"),
    **dict.fromkeys((".fasta", ".fa", ".fas", ".fna", ".faa", ".afa", ".mfa"), "fasta"),
    **dict.fromkeys((".phy", ".phylip"), "phylip"),
    **{".uci": "docword", ".mtx": "mtx", ".xlsx": "xlsx", ".parquet": "parquet", ".npz": "npz", ".npy": "npz"},
    **{".vcf": "vcf", ".arff": "arff"},
}
_SVMLIGHT_LINE = re.compile(r"(\S+\s+)?(qid:\d+\s+)?\d+:([-+.\deE]+|nan)(\s|$)")
_FASTA_START = re.compile(r"(;.*\n)*>.*\n[A-Za-z0-9?*. -]+\n")
_PHYLIP_START = re.compile(r"\d+[ \t]+\d+([ \t]+[A-Za-z ]+)?\n\S.*?(?:[A-Za-z?-]{4}|[01?-]{10})")
_FIRST_LINES, _FIRST_BYTES = 30, 16


def parquet_parts(folder: Path) -> list[Path]:
    """The files of a dataset, without those that Spark and its kin keep beside them."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir() and ("=" in path.name or path.name.isdecimal()):
            found += parquet_parts(path)
        elif path.is_file() and (path.suffix in (".parquet", ".parq", ".pq") or _first_bytes(path)[:4] == b"PAR1"):
            found.append(path)
    return found


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_FIRST_BYTES)


def _zipped_format(path: Path) -> str | None:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names or any(name.endswith(".npy") for name in names):
            return "xlsx" if "xl/workbook.xml" in names else "npz"
        raise ReadError(path, "it is a zip archive, or a spreadsheet other than .xlsx. Unpack it, or save it as CSV.")
    return None


def _binary_format(path: Path) -> str | None:
    start = inner = _first_bytes(path)
    if not start:
        raise ReadError(path, "the file is empty.")
    if start.startswith(b"\x1f\x8b"):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as file:
            inner = file.read(_FIRST_BYTES)
        if inner.startswith((*_SIGNATURES, b"PK\x03")):
            raise ReadError(path, "only text formats are read through gzip. Decompress it first.")
    if problem := refusal_by_bytes(inner):
        raise ReadError(path, problem)
    if start.startswith(b"PK\x03"):
        return _zipped_format(path)
    return next((name for signature, name in _SIGNATURES.items() if start.startswith(signature)), None)


def _declared_format(lines: list[str]) -> str | None:
    """Of a text that says what it is, whatever its name."""
    if lines and lines[0].lower().startswith(("##fileformat=vcf", "#chrom\tpos\tid\tref\talt")):
        return "vcf"
    return "arff" if any(line.lower().startswith("@relation") for line in lines) else None


def _likely_format(path: Path, lines: list[str]) -> str:
    text = "".join(f"{line[:1000]}\n" for line in lines)
    if text.lower().startswith("%%matrixmarket"):
        return "mtx"
    if _FASTA_START.match(text):
        return "fasta"
    # A table of two columns would have two words in every line, and short ones.
    if _PHYLIP_START.match(text) and len(lines[1]) > min(int(lines[0].split()[1][:9]), 40) > 3:
        return "phylip"
    lines = [line for line in lines if line[0] not in "#%"]
    listed = len(lines) > 3 and all(map(str.isdigit, lines[:3])) and len(lines[3].split()) == 3
    if listed or (path.name.startswith("docword.") and lines and lines[0].isdigit()):
        return "docword"
    return "svmlight" if 2 * sum(bool(_SVMLIGHT_LINE.match(line)) for line in lines) > len(lines) else "csv"


def _first_lines(path: Path) -> list[str]:
    """But for a long run of comments, of which the first is enough."""
    lines = (text for number, text in numbered_lines(path) if number < _FIRST_LINES or text[0] != "%")
    return list(itertools.islice(lines, 2 * _FIRST_LINES))


def detect_format(path: Path) -> str:
    """By the first bytes, then what the first lines declare, then the name, then how those lines look."""
    if path.is_dir():
        return "parquet" if not any(path.glob("*matrix.mtx*")) and parquet_parts(path) else "10x"
    if binary := _binary_format(path):
        return binary
    by_name = _SUFFIXES.get(Path(path.name.lower().removesuffix(".gz")).suffix)
    if by_name in ("hdf5", "parquet", "npz", "xlsx"):
        return by_name
    lines = _first_lines(path)
    if problem := refusal_by_lines(lines):
        raise ReadError(path, f"{problem} If it is a table after all, say " + option("format", "csv") + ".")
    return _declared_format(lines) or by_name or _likely_format(path, lines)
