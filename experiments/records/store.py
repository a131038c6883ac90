"""The records of one experiment on one dataset. docs/formats.md describes them.

A record's file name ends in a digest of all that its result depends on. So no run overwrites the work of
another configuration, and resuming is a look-up.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from cabin.support.atomic import PARTIAL_SUFFIX, atomic_write
from experiments.planning.cells import Cell
from experiments.records.fingerprint import digest
from experiments.records.record import RECORD_VERSION, Record
from experiments.support.console import err
from experiments.support.errors import UserError
from experiments.support.paths import folder_name


def read_record(path: Path) -> Record | None:
    """None if the file is absent or damaged."""
    try:
        stored = json.loads(path.read_bytes())
        version = int(stored["format_version"])
        if version <= RECORD_VERSION:
            return Record.of(stored)
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError, AttributeError, UserError):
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

    def open(self, origin: str, checksum: str) -> None:
        """Tidy up after a crash, and note which data now comes from this origin."""
        self._records.mkdir(parents=True, exist_ok=True)
        with self.writing():
            for partial in self.folder.rglob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink()
            if self._rescued:
                for rescued in self._rescued.glob("*.json"):
                    write_bytes(self._records / rescued.name, rescued.read_bytes())
                    rescued.unlink()
            for path in self._record_files():
                if read_record(path) is None:
                    self._set_aside(path)
            origins = self._origins()
            origins[origin] = [*(other for other in origins.get(origin, []) if other != checksum), checksum]
            write_bytes(self.folder / "current.json", json.dumps({"origins": origins}, indent=1).encode())

    def _set_aside(self, path: Path) -> None:
        kept = self.folder / "damaged" / f"{path.name}.{zlib.crc32(path.read_bytes()):08x}.corrupt"
        kept.parent.mkdir(exist_ok=True)
        path.replace(kept)
        err.print(f"The record {path.name} is corrupt, so its cell must run again. The bad file is kept as {kept}.")

    def _origins(self) -> dict[str, list[str]]:
        """The checksums that each origin's data has had, the present one last."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return dict(json.loads((self.folder / "current.json").read_bytes())["origins"])
        return {}

    def replaced_data(self) -> dict[str, str]:
        """For data that has since changed, such as a file that was edited, the checksum that it has now."""
        histories = self._origins().values()
        present = {history[-1] for history in histories}
        return {old: history[-1] for history in histories for old in history if old not in present}

    def _record_files(self) -> list[Path]:
        return sorted(self._records.glob("[!.]*.json"))

    def load(self, cell: Cell) -> Record | None:
        return read_record(self._file(cell))

    def load_by_key(self, key: str) -> Record | None:
        return next(map(read_record, self._records.glob(f"[!.]*-{key}.json")), None)

    def records(self) -> dict[Path, Record]:
        found = {path: read_record(path) for path in self._record_files()}
        for path, record in found.items():
            if record is None and path.exists():
                err.print(f"Ignoring {path}: it is corrupt. Run its experiment again to replace it.")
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
