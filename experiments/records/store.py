"""The records of one experiment on one dataset. docs/formats.md describes them.

A record's file name ends in a digest of all that its result depends on. So no run overwrites the work of
another configuration, and resuming is a look-up. Once there are many such files, they are gathered into a pack.
"""

import json
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from cabin.support.atomic import PARTIAL_SUFFIX
from experiments.planning.cells import Cell
from experiments.records.record import DAMAGE, PACK_SUFFIX, RECORD_VERSION, NewerRecord, Record, packed, read_pack
from experiments.support.files import write_bytes
from experiments.support.fingerprint import digest
from experiments.support.messages import UserError, err
from experiments.support.paths import folder_name

_MOST_LOOSE_RECORDS = 200


def _records_in(path: Path) -> list[Record] | None:
    """Of a record's own file or of a pack. None if it is absent or damaged."""
    try:
        return read_pack(path) if path.name.endswith(PACK_SUFFIX) else [Record.of(json.loads(path.read_bytes()))]
    except NewerRecord as error:
        raise UserError(
            f"{path} holds {error}, and this release reads up to version {RECORD_VERSION}. "
            "Upgrade cabin-sketch, or use another results_dir."
        ) from None
    except (FileNotFoundError, *DAMAGE, UserError):
        return None


def read_record(path: Path) -> Record | None:
    return next(iter(_records_in(path) or ()), None)


class Store:
    def __init__(self, folder: Path, cache: Path | None = None) -> None:
        self.folder = folder
        self._records = folder / "records"
        self._packs = folder / "records" / "packs"
        self._rescued = cache / "rescued" / digest(str(folder.resolve())) if cache else None
        # A pack never changes, so each is read once. For each that was, whether it is whole.
        self._read_packs: dict[Path, bool] = {}
        self._packed: dict[str, Record] = {}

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
            # Whoever waits for it looks for the record next, so the file need not outlive the cell.
            with suppress(OSError):
                Path(lock.lock_file).unlink()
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
            for path in self._damaged(self._loose()):
                self._set_aside(path)
            origins = self._origins()
            origins[origin] = [*(other for other in origins.get(origin, []) if other != checksum), checksum]
            write_bytes(self.folder / "current.json", json.dumps({"origins": origins}, indent=1).encode())

    def _set_aside(self, path: Path) -> None:
        kept = self.folder / "damaged" / f"{path.name}.{zlib.crc32(path.read_bytes()):08x}.corrupt"
        kept.parent.mkdir(exist_ok=True)
        path.replace(kept)
        err.print(f"{path.name} is corrupt, so what it held must run again. The bad file is kept as {kept}.")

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

    def _loose(self) -> dict[Path, Record | None]:
        return {path: read_record(path) for path in sorted(self._records.glob("[!.]*.json"))}

    def _in_packs(self) -> dict[str, Record]:
        """Ask for the loose records first: one that has just left them is then in a pack."""
        for path in sorted(set(self._packs.glob(f"[!.]*{PACK_SUFFIX}")) - self._read_packs.keys()):
            records = _records_in(path)
            self._read_packs[path] = records is not None
            for record in records or ():
                known = self._packed.setdefault(key := record.key, record)
                self._packed[key] = max(known, record, key=lambda found: found.finished)
        return self._packed

    def _damaged(self, loose: dict[Path, Record | None]) -> list[Path]:
        self._in_packs()
        return [
            path for path, is_whole in (*loose.items(), *self._read_packs.items()) if not is_whole and path.exists()
        ]

    def load(self, cell: Cell) -> Record | None:
        return read_record(self._file(cell)) or self._in_packs().get(cell.key)

    def records(self) -> dict[str, Record]:
        """By their keys."""
        loose = self._loose()
        for path in self._damaged(loose):
            err.print(f"Ignoring {path}: it is corrupt. Run its experiment again to replace it.")
        return self._in_packs() | {record.key: record for record in loose.values() if record}

    def pack(self) -> None:
        """If there are many loose records. Errors stay loose, to be read, and so does all if the disk is full."""
        if len(list(self._records.glob("*.json"))) <= _MOST_LOOSE_RECORDS:
            return
        with self.writing(), suppress(OSError):
            finished = {path: record for path, record in self._loose().items() if record and record.status != "error"}
            if finished:
                write_bytes(self._packs / f"{secrets.token_hex(8)}{PACK_SUFFIX}", packed(finished.values(), effort=1))
            for path in finished:
                path.unlink()

    def save(self, cell: Cell, record: Record) -> None:
        path = self._file(cell)
        content = record.as_line()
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
