"""Get a dataset ready for the cells: found or fetched, parsed once, and cached."""

import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from cabin.readers.errors import ReadError
from cabin.support.progress import progress, show_progress
from experiments.datasets import corpora, download, generated, own
from experiments.datasets.data import Data
from experiments.datasets.own import call_function
from experiments.datasets.related import classes_beside, read_related
from experiments.datasets.settings import (
    DatasetInfo,
    DatasetSettings,
    Download,
    Function,
    Generated,
    OwnFile,
    built_in,
    dataset_settings,
)
from experiments.support.fingerprint import code_digest, digest
from experiments.support.messages import UserError, err
from experiments.support.paths import folder_name


@dataclass(frozen=True)
class Prepared:
    parsed: Path
    # Stored in every record.
    info: DatasetInfo
    # The same for as long as the same thing is asked for, whatever it then holds.
    origin: str
    # 0 if it has none.
    n_classes: int


def _parse(config: DatasetSettings, source: Path | None, classes: Path | None) -> Data:
    if isinstance(config, Generated):
        return generated.generate(
            config.n_rows, config.n_columns, config.max_category, config.max_length, config.mean_length,
            config.length_spread, config.zipf, config.n_topics, config.seed,
        )  # fmt: skip
    if isinstance(config, Function):
        return call_function(config)
    assert source is not None
    if isinstance(config, OwnFile):
        return own.read_own_file(source, config)
    download.check_checksum(source, config, str(source))
    with progress(f"Reading {source.name}") as update:
        if config.kind == "uci":
            return corpora.read_uci(source, config.header, config.sample, config.seed, update)
        if config.kind == "tenx_genes":
            longest = config.max_length or config.header[1]
            return corpora.read_tenx_genes(source, config.header, config.sample, longest, config.seed, update)
    if classes and config.classes:
        download.check_checksum(classes, config.classes, str(classes))
    return read_related(config, source, classes)


def _files_of(source: Path) -> list[Path]:
    """All that reading it may open: a folder's files at any depth, or a file and those that go with it."""
    if source.is_dir():
        return [Path(folder, name) for folder, _, names in os.walk(source, followlinks=True) for name in names]
    return [source, *source.parent.glob("*.tsv*")] if ".mtx" in source.name else [source, classes_beside(source)]


def _stamp(source: Path | None) -> list[tuple[str, int, int, int]]:
    """Changes whenever the source's content may have. A copy can keep a file's size and mtime, but not its ctime."""
    states = {str(file.resolve()): file.stat() for file in (_files_of(source) if source else []) if file.exists()}
    return sorted((name, state.st_size, state.st_mtime_ns, state.st_ctime_ns) for name, state in states.items())


def _parsed_copy(parsed: Path) -> Data | None:
    """None if it is absent or damaged."""
    try:
        return Data.load(parsed)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _parse_and_keep(config: DatasetSettings, source: Path | None, classes: Path | None, parsed: Path) -> Data:
    action = f"Reading {source}" if source else f"Making {config.name}"
    err.print(f"{action} (once; it is then cached)")
    with show_progress():
        data = _parse(config, source, classes)
    if min(data.matrix.shape[0] - 1, data.matrix.shape[1]) < 1:
        raise UserError(f"The experiments need at least two rows and a column; the data is {data.matrix.shape}.")
    data.save(parsed)
    return data


def _honest_name(config: DatasetSettings) -> str | None:
    """Nothing but its own download may carry the name of a real dataset."""
    is_real = isinstance(built_in(str(config.name).lower()), Download)
    return f"{config.name}_own" if is_real and not isinstance(config, Download) else config.name


def prepare(config: DatasetSettings, data_dir: Path, cache: Path, force: bool = False) -> Prepared:
    """With ``force``, the data is read anew even if it has a parsed copy."""
    folder = cache / "parsed"
    folder.mkdir(parents=True, exist_ok=True)
    name = _honest_name(config)
    source = None
    classes = None
    own_module = config._target_.rpartition(".")[0] if isinstance(config, Function) else ""
    # Parallel jobs wait here while the first of them downloads and parses.
    with FileLock(folder / f"{digest(config.given)}.lock"):
        if isinstance(config, OwnFile):
            source = own.locate(config, data_dir)
            name = own.name_of(config, source)
        elif isinstance(config, Download):
            source = download.obtain(config, data_dir, cache)
            classes = download.obtain(config.classes, data_dir, cache) if config.classes else None
        inputs = [config.given, _stamp(source), _stamp(classes), code_digest(__name__, own_module)]
        parsed = folder / f"{digest(inputs)}.npz"
        try:
            data = (None if force else _parsed_copy(parsed)) or _parse_and_keep(config, source, classes, parsed)
        except ReadError as error:
            raise UserError(str(error)) from None
    asked = {key: value for key, value in config.given.items() if key != "checksum"}
    origin = digest([asked, str(source) if isinstance(config, OwnFile) else None])
    # A record may be published, so it names the file but not the folders above it.
    stand_in = isinstance(config, Generated) or (isinstance(config, Function) and config.generated)
    if source and isinstance(config, OwnFile):
        config = dataset_settings({**config.given, "path": source.name})
    return Prepared(
        parsed, DatasetInfo(folder_name(str(name)), stand_in, config, **data.describe()), origin, data.n_classes
    )
