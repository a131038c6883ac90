"""A user's own file, or what their own function makes, as a dataset."""

import warnings
from pathlib import Path
from typing import Any

import pooch

from cabin.data.dataset import Dataset
from cabin.inputs.conversion import as_rows
from cabin.readers.errors import ReadError
from cabin.readers.opening import read
from cabin.support.options import Option, joined, spelled
from experiments.datasets.data import Data, numbered, small_codes
from experiments.datasets.settings import Download, Function, OwnFile, built_in
from experiments.support.messages import UserError, err
from experiments.support.spelling import override
from experiments.support.targets import handed_over, load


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
    key = f"dataset.{named.name}"
    return key if named.value is None else override(key, named.value)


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


def as_data(made: Any, source: str) -> Data:
    """``made`` is a matrix or a table, or a pair of that and the rows' classes."""
    if isinstance(made, Data):
        made = made.matrix, made.labels
    X, labels = made if isinstance(made, tuple) else (made, made.labels if isinstance(made, Dataset) else None)
    try:
        rows = as_rows(X)
    except (TypeError, ValueError) as error:
        raise UserError(f"{source} must give a matrix of codes or a table: {error}") from None
    if labels is not None and len(labels) != len(rows):
        raise UserError(f"{source} gave {len(labels):,} classes for {len(rows):,} rows.")
    has_large_codes = rows.columns is not None or rows.reading.keep_zeros
    return Data(small_codes(rows.to_csr()) if has_large_codes else rows.to_csr(), numbered(labels))


def passed_in(checksum: str) -> Data:
    """Load data that ``cabin_experiments.run`` was given."""
    try:
        return Data.load(handed_over(f"{checksum}.npz"))
    except ImportError:
        raise UserError("This dataset was passed to cabin_experiments.run, and is not at hand.") from None


def call_function(config: Function) -> Data:
    try:
        function = load(config._target_)
    except (ImportError, AttributeError, ValueError) as error:
        raise UserError(f"dataset._target_={config._target_} cannot be imported from {Path.cwd()}: {error}") from None
    return as_data(function(**config.options), config._target_)
