"""The records of one experiment on one dataset. docs/formats.md describes them.

A record's file name ends in a digest of all that its result depends on. So no run overwrites the work of
another configuration, and resuming is a look-up.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from cabin.support.atomic import PARTIAL_SUFFIX, atomic_write
from experiments.datasets.own_file import folder_name
from experiments.planning.cells import Cell
from experiments.records.fingerprint import digest
from experiments.records.record import RECORD_VERSION, Record
from experiments.support.console import err
from experiments.support.errors import UserError


def read_record(path: Path) -> Record | None:
    """None if the file is absent or damaged, in which case its cell is simply run again."""
    try:
        stored = json.loads(path.read_bytes())
        version = int(stored["format_version"])
        if version <= RECORD_VERSION:
            return Record.of(stored)
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError, AttributeError, UserError):
        err.print(f"Ignoring {path}: it is not a whole record.")
        return None
    raise UserError(
        f"{path} is a version {version} record, and this release reads up to version {RECORD_VERSION}. "
        "Upgrade cabin-sketch, or use another results_dir."
    )


def key_of(path: Path) -> str:
    """The key that a record's cell had when it was made."""
    return path.stem.rpartition("-")[2]


class Store:
    def __init__(self, folder: Path, cache: Path | None = None) -> None:
        self.folder = folder
        self._records = folder / "records"
        self._rescued = cache / "rescued" / digest(str(folder.resolve())) if cache else None

    def _file(self, cell: Cell) -> Path:
        k = f"-k{cell.k}" if cell.k else ""
        return self._records / f"{folder_name(cell.method.name)}-d{cell.dim}-s{cell.seed}{k}-{cell.key}.json"

    def _lock(self, name: str) -> FileLock:
        (self.folder / ".locks").mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / ".locks" / name)

    def writing(self) -> FileLock:
        """Held for every write, so that a partial file found under it is a dead process's."""
        return self._lock("folder")

    @contextmanager
    def claim(self, cell: Cell) -> Iterator[None]:
        """Held while a cell runs, so that two sweeps do not both compute it."""
        lock = self._lock(cell.key)
        try:
            lock.acquire(timeout=0.5)
        except Timeout:
            err.print(f"Waiting for another job, which is running {cell}")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def open(self, cells: list[Cell]) -> None:
        """Tidy up after a crash, and note that these cells' data and settings are now the current ones."""
        self._records.mkdir(parents=True, exist_ok=True)
        with self.writing():
            for partial in self.folder.rglob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink()
            if self._rescued:
                for rescued in self._rescued.glob("*.json"):
                    write_bytes(self._records / rescued.name, rescued.read_bytes())
                    rescued.unlink()
            methods = {**self.current().get("methods", {}), **{cell.method.name: cell.method.given for cell in cells}}
            current = {"data_checksum": cells[0].data_checksum, "settings": cells[0].settings.given, "methods": methods}
            write_bytes(self.folder / "current.json", json.dumps(current, indent=1).encode())

    def current(self) -> dict[str, Any]:
        """The data, settings and method options last asked for. Records of any others are stale."""
        with suppress(OSError, ValueError):
            return dict(json.loads((self.folder / "current.json").read_bytes()))
        return {}

    def load(self, cell: Cell) -> Record | None:
        return read_record(self._file(cell))

    def load_by_key(self, key: str) -> Record | None:
        return next(map(read_record, self._records.glob(f"[!.]*-{key}.json")), None)

    def records(self) -> dict[Path, Record]:
        found = {path: read_record(path) for path in sorted(self._records.glob("[!.]*.json"))}
        return {path: record for path, record in found.items() if record}

    def save(self, cell: Cell, record: Record) -> None:
        path, content = self._file(cell), json.dumps(record.stored(), separators=(",", ":")).encode() + b"\n"
        try:
            with self.writing():
                write_bytes(path, content)
        except OSError as error:
            problem = f"Could not write {path}: {error.strerror}."
            raise UserError(f"{problem} {self._rescue(path, content)}") from None

    def _rescue(self, path: Path, content: bytes) -> str:
        """Keep a finished cell whose own disk is full."""
        if self._rescued:
            with suppress(OSError):
                write_bytes(self._rescued / path.name, content)
                return f"The finished cell is kept in {self._rescued}. Make room and run again to resume."
        return f"Make room, save the next line as that file, and run again to resume.\n{content.decode()}"


def write_bytes(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as file:
        file.write(content)
