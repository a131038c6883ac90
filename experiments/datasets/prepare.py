"""Get a dataset ready for the cells: found or fetched, parsed once, and cached."""

import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from cabin.readers.errors import ReadError
from cabin.readers.text import Progress
from cabin.support.atomic import PARTIAL_SUFFIX
from experiments.datasets import corpora, download, generated, own_file
from experiments.datasets.data import Data
from experiments.records.fingerprint import code_digest, digest
from experiments.support.console import err, progress_bar
from experiments.support.errors import UserError


@dataclass(frozen=True)
class Prepared:
    parsed: Path
    # Stored in every record.
    info: dict[str, Any]


def _parse(config: dict[str, Any], source: Path | None, progress: Progress) -> Data:
    if source is None:
        return generated.generate(**{key: config[key] for key in config.keys() - {"name", "kind"}})
    if config["kind"] == "file":
        return own_file.read_own_file(source, config, progress)
    download.check_checksum(source, config, str(source))
    header, sample, seed = config["header"], config["sample"], config["seed"]
    if config["kind"] == "uci":
        return corpora.read_uci(source, header, sample, seed, progress)
    return corpora.read_tenx_genes(source, header, sample, config["max_length"], seed, progress)


def _stamp(source: Path | None) -> list[tuple[str, int, int]]:
    """Changes whenever the source's content may have."""
    files = [] if source is None else sorted(source.iterdir()) if source.is_dir() else [source]
    return [(str(file.resolve()), file.stat().st_size, file.stat().st_mtime_ns) for file in files]


def _load_or_parse(config: dict[str, Any], source: Path | None, parsed: Path) -> Data:
    try:
        return Data.load(parsed)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        pass  # Absent or damaged: either way it is made again.
    for leftover in parsed.parent.glob(f".{parsed.name}.*{PARTIAL_SUFFIX}"):
        leftover.unlink()
    action = f"Reading {source}" if source else f"Generating {config['name']}"
    err.print(f"{action} (once; it is then cached)")
    with progress_bar() as bar:
        task = bar.add_task("", total=1)
        data = _parse(config, source, lambda share: bar.update(task, completed=share))
    if min(data.matrix.shape[0] - 1, data.matrix.shape[1]) < 1:
        raise UserError(f"The experiments need at least two rows and a column; the data is {data.matrix.shape}.")
    data.save(parsed)
    return data


def prepare(config: dict[str, Any], data_dir: Path, cache: Path) -> Prepared:
    folder = cache / "parsed"
    folder.mkdir(parents=True, exist_ok=True)
    name, source = config["name"], None
    # Parallel jobs wait here while the first of them downloads and parses.
    with FileLock(folder / f"{digest(config)}.lock"):
        if config["kind"] == "file":
            source = own_file.locate(config, data_dir)
            name = own_file.name_of(config, source)
        elif config["kind"] != "generated":
            source = download.obtain(config, data_dir, cache)
        parsed = folder / f"{digest([config, _stamp(source), code_digest(__name__)])}.npz"
        try:
            data = _load_or_parse(config, source, parsed)
        except ReadError as error:
            raise UserError(str(error)) from None
    # A record may be published, so it names the file but not the folders above it.
    portable = {**config, "path": source.name} if source and "path" in config else config
    identity = {"name": own_file.folder_name(str(name)), "stand_in": source is None, "config": portable}
    return Prepared(parsed, {**identity, **data.describe()})
