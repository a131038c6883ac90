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
from typing import Any, BinaryIO, NamedTuple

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

    def __init__(self, file: BinaryIO, mapped: bool) -> None:
        self._file = os.fdopen(os.dup(file.fileno()), "rb")
        self._mapped = mapped
        self._reading = threading.Lock()
        self.size = os.fstat(file.fileno()).st_size
        weakref.finalize(self, self._file.close)

    def array(self, where: dict[str, Any]) -> np.ndarray:
        dtype = np.dtype(where["dtype"])
        shape = tuple(where["shape"])
        offset = where["offset"]
        size = dtype.itemsize * math.prod(shape)
        if dtype.kind not in "iuf" or not BODY <= offset <= offset + size <= self.size:
            raise ValueError("an array lies outside the file, or is not of numbers")
        if self._mapped and size:
            skipped = offset % mmap.ALLOCATIONGRANULARITY
            view = mmap.mmap(self._file.fileno(), skipped + size, access=mmap.ACCESS_READ, offset=offset - skipped)
            return np.frombuffer(view, dtype, offset=skipped).reshape(shape)
        room = allocate((size + _ALIGNMENT,), np.uint8, "Open it with mmap=True.")
        aligned = room[-room.ctypes.data % _ALIGNMENT :][:size]
        with self._reading:
            self._file.seek(offset)
            self._file.readinto(aligned.data)
        return aligned.view(dtype).reshape(shape)
