"""A user's own file as a dataset."""

import itertools
import re
from pathlib import Path

import numpy as np
import pooch
import scipy.sparse as sp

from cabin.readers.errors import ReadError
from cabin.readers.formats import open_source, options_from
from cabin.readers.text import Progress
from experiments.datasets.data import Data
from experiments.datasets.settings import Download, OwnFile, dataset_settings
from experiments.support.console import err
from experiments.support.errors import UserError
from experiments.support.paths import config_names, read_config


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
    if name.lower() not in config_names("dataset"):
        return name
    known = dataset_settings(read_config("dataset", name.lower()))
    checksum = known.sha256 if isinstance(known, Download) and not known.sample else None
    if checksum and path.is_file() and pooch.file_hash(str(path)) == checksum:
        return name.lower()
    return f"{name}_file"


def folder_name(name: str) -> str:
    """A name that is one safe path component on every system."""
    return re.sub(r"[^\w.-]", "_", name).strip(".")[:100] or "unnamed"


def _small_codes(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Number each column's categories from 1, commonest first: some baselines treat codes as counts."""
    columns = matrix.tocsc()
    for start, stop in itertools.pairwise(columns.indptr):
        _, places, counts = np.unique(columns.data[start:stop], return_inverse=True, return_counts=True)
        columns.data[start:stop] = 1 + np.argsort(np.argsort(-counts, kind="stable"))[places]
    return columns.astype(np.int32).tocsr()


def read_own_file(path: Path, config: OwnFile, progress: Progress) -> Data:
    try:
        dataset = open_source(path, options_from(config.reading_options)).whole(progress)
    except TypeError as error:
        raise UserError(str(error)) from None
    except ReadError as error:
        raise UserError(f"{error}\nHere a flag such as --no-header is spelled dataset.header=false.") from None
    err.print(f"{path}: {'; '.join(dataset.notes)}")
    labels = None if dataset.labels is None else np.unique(dataset.labels.astype(str), return_inverse=True)[1]
    return Data(_small_codes(dataset.matrix) if dataset.is_table else dataset.matrix, labels)
