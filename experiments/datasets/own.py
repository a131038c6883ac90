"""A user's own file, or what their own function makes, as a dataset."""

import shlex
import warnings
from importlib import import_module
from pathlib import Path

import pooch

from cabin.inputs.conversion import as_rows
from cabin.readers.errors import ReadError
from cabin.readers.opening import read
from cabin.support.options import Option, joined, spelled
from experiments.datasets.data import Data, numbered, small_codes
from experiments.datasets.settings import Download, Function, OwnFile, built_in
from experiments.support.messages import UserError, err


def locate(config: OwnFile, data_dir: Path) -> Path:
    if not config.path:
        raise UserError("dataset=file needs the file: add dataset.path=PATH.")
    path = Path(str(config.path)).expanduser()
    for candidate in (path, data_dir / path):
        if candidate.exists():
            return candidate.absolute()
    raise UserError(f"dataset.path={path} does not exist, here or in {data_dir}.")


def name_of(config: OwnFile, path: Path) -> str:
    """The file's own name, unless that would pass it off as one of the built-in datasets."""
    name = str(config.name or Path(path.name.removesuffix(".gz")).stem.removeprefix("docword."))
    if (known := built_in(name.lower())) is None:
        return name
    checksum = known.sha256 if isinstance(known, Download) and not known.sample else None
    if checksum and path.is_file() and pooch.file_hash(str(path)) == checksum:
        return name.lower()
    return f"{name}_file"


def _as_key(named: Option) -> str:
    key, value = f"dataset.{named.name}", named.value
    if isinstance(value, dict):
        return shlex.quote(f"{key}={{{','.join(f'{column}:{kind}' for column, kind in value.items())}}}")
    if isinstance(value, list):
        return shlex.quote(f"{key}=[{','.join(value)}]")
    return key if value is None else f"{key}={str(value).lower() if isinstance(value, bool) else value}"


def read_own_file(path: Path, config: OwnFile) -> Data:
    try:
        # The doubts are among the notes, which are printed with their options spelled as keys.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            dataset = read(path, **config.reading_options)
    except (TypeError, ReadError) as error:
        raise UserError(spelled(error, _as_key)) from None
    err.print(f"{path}: {spelled(joined('; ', dataset.notes), _as_key)}")
    has_large_codes = dataset.is_table or dataset._reading.keep_zeros
    return Data(small_codes(dataset.matrix) if has_large_codes else dataset.matrix, numbered(dataset.labels))


def call_function(config: Function) -> Data:
    module, _, name = config._target_.rpartition(".")
    try:
        function = getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise UserError(f"dataset._target_={config._target_} cannot be imported from {Path.cwd()}: {error}") from None
    made = function(**config.options)
    if isinstance(made, Data):
        made = made.matrix, made.labels
    X, labels = made if isinstance(made, tuple) else (made, None)
    try:
        rows = as_rows(X)
    except ValueError as error:
        raise UserError(f"{config._target_} must return a matrix of codes or a table: {error}") from None
    if labels is not None and len(labels) != len(rows):
        raise UserError(f"{config._target_} returned {len(labels):,} classes for {len(rows):,} rows.")
    has_large_codes = rows.columns is not None or rows.reading.keep_zeros
    return Data(small_codes(rows.to_csr()) if has_large_codes else rows.to_csr(), numbered(labels))
