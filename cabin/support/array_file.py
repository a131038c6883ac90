"""A file of arrays and a description in JSON, which is checked when it is opened, and can be mapped in parts."""

import json
import math
import mmap
import os
import struct
import threading
import weakref
import zlib
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, no_type_check

import numpy as np

from cabin.support.memory import allocate

# Magic, version, checksum of the body, file size, offset of the description; then a checksum of these.
_PREAMBLE = struct.Struct("<8sIIQQ28x")
BODY = _PREAMBLE.size + 4
# A cache line.
_ALIGNMENT = 64


class FileKind(NamedTuple):
    magic: bytes
    newest_version: int
    error: type[Exception]
    # Such as "sketch file", the command that makes one, and how to replace one that is damaged.
    name: str
    command: str
    remedy: str

    def recognises(self, path: Path) -> bool:
        """By all but the line end, which a careless copy may have changed."""
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(self.magic) - 2) == self.magic[:-2]

    def finish(self, file: BinaryIO, description: dict[str, Any]) -> None:
        """After the body, which starts at ``BODY``."""
        offset = file.tell()
        size = offset + file.write(json.dumps(description).encode())
        preamble = _PREAMBLE.pack(self.magic, self.newest_version, _checksum(file), size, offset)
        file.seek(0)
        file.write(preamble + zlib.crc32(preamble).to_bytes(4, "little"))
        file.flush()

    def check(self, file: BinaryIO, path: object) -> tuple[int, int]:
        """Return the file's version and the offset of its description, if it is whole."""
        file.seek(0)
        start = file.read(BODY)
        actual_size = os.fstat(file.fileno()).st_size
        if not self.magic.startswith(start[: len(self.magic)]):
            article = "an" if self.name[0] in "aeiou" else "a"
            raise self.error(
                f"{path} is not {article} {self.name}, or its start is corrupt. `{self.command}` makes one."
            )
        if len(start) < BODY:
            raise self.error(f"{path} is truncated: it has only {len(start)} bytes. {self.remedy}")
        _, version, checksum, size, offset = _PREAMBLE.unpack(start[:-4])
        if version > self.newest_version:
            raise self.error(
                f"{path} is a version {version} {self.name}, which is newer than this release's "
                f"{self.newest_version}. Upgrade cabin-sketch."
            )
        intact = zlib.crc32(start[:-4]) == int.from_bytes(start[-4:], "little")
        if intact and actual_size < size:
            raise self.error(f"{path} is truncated: it has {actual_size:,} of its {size:,} bytes. {self.remedy}")
        if not intact or actual_size > size or _checksum(file) != checksum:
            raise self.error(f"{path} is corrupt: its checksum does not match. {self.remedy}")
        return version, offset


def _checksum(file: BinaryIO) -> int:
    file.seek(BODY)
    checksum = 0
    room = memoryview(bytearray(2**18))
    while size := file.readinto(room):  # type: ignore[attr-defined]
        checksum = zlib.crc32(room[:size], checksum)
    return checksum


def write_array(file: BinaryIO, array: np.ndarray) -> dict[str, Any]:
    """Returns where it is, for the description."""
    stored = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    file.write(bytes(-file.tell() % _ALIGNMENT))
    where = {"offset": file.tell(), "dtype": stored.dtype.str, "shape": stored.shape}
    file.write(stored.reshape(-1).data)
    return where


class ArrayReader:
    """It keeps the file open, so its arrays stay the same if another file takes the name."""

    def __init__(self, file: BinaryIO, path: object, kind: FileKind, mapped: bool) -> None:
        self._file = os.fdopen(os.dup(file.fileno()), "rb", buffering=0)
        self._path = path
        self._kind = kind
        self._mapped = mapped
        self._whole: mmap.mmap | None = None
        self._reading = threading.Lock()
        self._stamp = self._new_stamp()
        self.size = self._stamp[0]
        self._file.seek(0)
        self._preamble = self._file.read(BODY)
        weakref.finalize(self, self._file.close)

    def _new_stamp(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def map_whole(self) -> None:
        """Let all arrays share one mapping, since each takes a file descriptor."""
        if self._mapped:
            self._whole = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)

    def watch(self, array: np.memmap) -> None:
        """Take on an array that was mapped from the file, so that ``MayBeMapped`` knows it."""
        _READERS[array.base] = self

    def require_unchanged(self) -> None:
        """If a mapped file was overwritten in place, reading it would give other rows, or kill the process."""
        if not self._mapped:
            return
        stamp = self._new_stamp()
        if stamp == self._stamp and (self._whole is None or self._whole[:BODY] == self._preamble):
            return
        # It may only have been touched.
        with self._reading:
            self._file.seek(0)
            is_same = stamp[0] == self.size and self._file.read(BODY) == self._preamble
            is_same = is_same and _checksum(self._file) == _PREAMBLE.unpack(self._preamble[:-4])[2]
        if not is_same:
            raise self._kind.error(
                f"{self._path} was overwritten while it was in use. Load it again. To keep a file's rows whatever "
                "becomes of it, load it with mmap=False."
            )
        self._stamp = stamp

    def array(self, where: dict[str, Any]) -> np.ndarray:
        dtype = np.dtype(where["dtype"])
        shape = tuple(where["shape"])
        offset = where["offset"]
        size = dtype.itemsize * math.prod(shape)
        if dtype.kind not in "iuf" or not BODY <= offset <= offset + size <= self.size:
            raise ValueError("an array lies outside the file, or is not of numbers")
        if self._whole is not None:
            return np.frombuffer(self._whole, dtype, math.prod(shape), offset).reshape(shape)
        if self._mapped and size:
            skipped = offset % mmap.ALLOCATIONGRANULARITY
            view = mmap.mmap(self._file.fileno(), skipped + size, access=mmap.ACCESS_READ, offset=offset - skipped)
            return np.frombuffer(view, dtype, offset=skipped).reshape(shape)
        room = allocate((size + _ALIGNMENT,), np.uint8, "Open it with mmap=True.")
        aligned = room[-room.ctypes.data % _ALIGNMENT :][:size]
        with self._reading:
            self._file.seek(offset)
            n_read = 0
            while n_read < size and (more := self._file.readinto(aligned[n_read:].data)):
                n_read += more
        return aligned.view(dtype).reshape(shape)


# Each mapping's reader lives as long as it does.
_READERS: weakref.WeakKeyDictionary[Any, ArrayReader] = weakref.WeakKeyDictionary()


class MayBeMapped:
    """Its array ``packed`` may be mapped from a file, and is handed out only while that is unchanged."""

    @no_type_check
    def __getattribute__(self, name: str) -> Any:
        value = owner = super().__getattribute__(name)
        if name == "packed":
            while isinstance(owner, np.ndarray):
                owner = owner.base
            if isinstance(owner, mmap.mmap) and owner in _READERS:
                _READERS[owner].require_unchanged()
        return value
