"""Sketch files. docs/formats.md specifies them; tests/fixtures keeps one of each version."""

import json
import os
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from cabin.data.reading import Reading
from cabin.sketches.algorithms import recipe_class
from cabin.sketches.recipe import Recipe
from cabin.support.atomic import atomic_write
from cabin.support.memory import allocate

MAGIC = b"\x89CABIN\r\n"
# The newest that is read. A file is written in the oldest version that can hold it.
VERSION = 2
# Magic, version, checksum of the body, file size, offset of the description; then a checksum of these.
_PREAMBLE = struct.Struct("<8sIIQQ28x")
_BODY = _PREAMBLE.size + 4
_DTYPES = ("<i8", "<u4", "<f4", "|i1")


class SketchFileError(ValueError):
    """A sketch file cannot be used. The message names the cause and the remedy."""


class Contents(NamedTuple):
    packed: np.ndarray
    recipe: Recipe
    longest_row: int
    row_names: np.ndarray | None
    # How the data was read, so that more can be read in the same way.
    reading: Reading


def _checksum(file: BinaryIO) -> int:
    file.seek(_BODY)
    checksum = 0
    while piece := file.read(2**22):
        checksum = zlib.crc32(piece, checksum)
    return checksum


def _version_for(contents: Contents) -> int:
    """A reader of version 1 would give other codes to the cells of a further file."""
    reading = contents.reading
    needs_more = reading.has_consensus or reading.fold or reading.profile == "marked"
    return VERSION if needs_more else contents.recipe.file_version


def write(path: str | os.PathLike[str], parts: Iterable[Contents]) -> Recipe:
    """Write runs of rows of one recipe, holding one at a time. Returns the recipe."""
    with atomic_write(path) as file, tempfile.TemporaryFile() as names:
        file.seek(_BODY)
        n_rows = longest = 0
        for part in parts:
            file.write(np.ascontiguousarray(part.packed).reshape(-1).data)
            if part.row_names is not None:
                names.write("".join(f"{json.dumps(name)}\n" for name in part.row_names).encode())
            n_rows, longest = n_rows + len(part.packed), max(longest, part.longest_row)
        settings, arrays = {}, {}
        for name, value in part.recipe.state().items():
            if isinstance(value, np.ndarray):
                stored = value.astype(value.dtype.newbyteorder("<"))
                arrays[name] = {"offset": file.tell(), "dtype": stored.dtype.str, "shape": stored.shape}
                file.write(stored.tobytes())
            else:
                settings[name] = value
        description = {
            "n_rows": n_rows,
            "algorithm": part.recipe.algorithm,
            "settings": settings,
            "arrays": arrays,
            "names_offset": None if part.row_names is None else file.tell(),
            "longest_row": longest,
            "reading": part.reading.stored(),
        }
        names.seek(0)
        shutil.copyfileobj(names, file)
        offset = file.tell()
        size = offset + file.write(json.dumps(description).encode())
        preamble = _PREAMBLE.pack(MAGIC, _version_for(part), _checksum(file), size, offset)
        file.seek(0)
        file.write(preamble + zlib.crc32(preamble).to_bytes(4, "little"))
    return part.recipe


def is_sketch_file(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(MAGIC) - 2) == MAGIC[:-2]


def _check(file: BinaryIO, path: Path) -> int:
    """The offset of the description, if the file is whole."""
    start, actual_size = file.read(_BODY), os.fstat(file.fileno()).st_size
    again = "Copy it again, or sketch the data again."
    if not MAGIC.startswith(start[: len(MAGIC)]):
        raise SketchFileError(f"{path} is not a sketch file, or its start is corrupt. `cabin sketch` makes one.")
    if len(start) < _BODY:
        raise SketchFileError(f"{path} is truncated: it has only {len(start)} bytes. {again}")
    _, version, checksum, size, offset = _PREAMBLE.unpack(start[:-4])
    if version > VERSION:
        raise SketchFileError(
            f"{path} is a version {version} sketch file, which is newer than this release's {VERSION}. "
            "Upgrade cabin-sketch."
        )
    intact = zlib.crc32(start[:-4]) == int.from_bytes(start[-4:], "little")
    if intact and actual_size < size:
        raise SketchFileError(f"{path} is truncated: it has {actual_size:,} of its {size:,} bytes. {again}")
    if not intact or actual_size > size or _checksum(file) != checksum:
        raise SketchFileError(f"{path} is corrupt: its checksum does not match. {again}")
    return int(offset)


def _read_recipe(file: BinaryIO, description: dict[str, Any]) -> Recipe:
    state = dict(description["settings"])
    if state["columns"] is not None:
        state["columns"] = tuple(state["columns"])
    for name, array in description["arrays"].items():
        file.seek(array["offset"])
        dtype = np.dtype(_DTYPES[_DTYPES.index(array["dtype"])])
        stored = np.frombuffer(file.read(dtype.itemsize * int(np.prod(array["shape"]))), dtype)
        state[name] = stored.astype(dtype.newbyteorder("=")).reshape(array["shape"])
    return recipe_class(description["algorithm"])(**state)


def read(path: str | os.PathLike[str], mmap: bool) -> Contents:
    path = path if isinstance(path, Path) else Path(path)
    with path.open("rb") as file:
        offset = _check(file, path)
        try:
            file.seek(offset)
            description = json.loads(file.read())
            recipe, names = _read_recipe(file, description), None
            shape = (description["n_rows"], recipe.n_bytes)
            if (start := description["names_offset"]) is not None:
                file.seek(start)
                names = np.array(json.loads(b"[%b]" % file.read(offset - start)[:-1].replace(b"\n", b",")), object)
            if _BODY + shape[0] * shape[1] > offset or (names is not None and len(names) != shape[0]):
                raise ValueError("its sizes disagree")
            longest, reading = int(description["longest_row"]), Reading.from_stored(dict(description["reading"]))
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise SketchFileError(f"{path} is corrupt: its description is not valid ({error!r}).") from None
        if mmap and shape[0]:
            packed: np.ndarray = np.memmap(file, np.uint8, "r", _BODY, shape)
        else:
            packed = allocate(shape, np.uint8, "Open it with mmap=True.")
            file.seek(_BODY)
            file.readinto(packed.reshape(-1).data)
    return Contents(packed, recipe, longest, names, reading)
