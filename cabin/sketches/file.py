"""Sketch files. docs/formats.md specifies them; tests/fixtures keeps one of each version."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from cabin.data.migration import migrated_reading
from cabin.data.reading import Reading
from cabin.sketches.algorithms import recipe_class
from cabin.sketches.recipe import Recipe
from cabin.support.array_file import BODY, ArrayReader, FileKind
from cabin.support.atomic import atomic_write, open_replaceable
from cabin.support.memory import allocate

VERSION = 4
_DTYPES = ("<i8", "<u4", "<f4", "|i1")


class SketchFileError(ValueError):
    """A sketch file is cut short, damaged or of a newer version. The message names the cause and the remedy.

    Examples
    --------
    >>> import pathlib
    >>> import cabin
    >>> _ = pathlib.Path("notes.cabin").write_text("This is no sketch file.")
    >>> try:
    ...     cabin.load_sketches("notes.cabin")
    ... except cabin.SketchFileError:
    ...     print("refused")
    refused
    """


SKETCH_FILE = FileKind(
    b"\x89CABIN\r\n",
    VERSION,
    SketchFileError,
    "sketch file",
    "cabin sketch",
    "Copy it again, or sketch the data again.",
)


class Contents(NamedTuple):
    packed: np.ndarray
    recipe: Recipe
    longest_row: int
    row_names: np.ndarray | None
    # How the data was read, so that more can be read in the same way.
    reading: Reading


def write(path: str | os.PathLike[str], parts: Iterable[Contents]) -> Recipe:
    """Write runs of rows of one recipe, holding one at a time. Returns the recipe."""
    with atomic_write(path) as file, tempfile.TemporaryFile() as names:
        file.seek(BODY)
        n_rows = longest = 0
        for part in parts:
            file.write(np.ascontiguousarray(part.packed).reshape(-1).data)
            if part.row_names is not None:
                names.write("".join(f"{json.dumps(name)}\n" for name in part.row_names).encode())
            n_rows = n_rows + len(part.packed)
            longest = max(longest, part.longest_row)
        settings = {}
        arrays = {}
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
        SKETCH_FILE.finish(file, description)
    return part.recipe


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
    with open_replaceable(path) as file:
        version, offset = SKETCH_FILE.check(file, path)
        try:
            file.seek(offset)
            description = json.loads(file.read())
            recipe = _read_recipe(file, description)
            names = None
            shape = (description["n_rows"], recipe.n_bytes)
            if (start := description["names_offset"]) is not None:
                file.seek(start)
                names = np.array(json.loads(b"[%b]" % file.read(offset - start)[:-1].replace(b"\n", b",")), object)
            if BODY + shape[0] * shape[1] > offset or (names is not None and len(names) != shape[0]):
                raise ValueError("its sizes disagree")
            longest = int(description["longest_row"])
            stored = dict(description["reading"])
            reading = Reading.from_stored(stored) if version >= 4 else migrated_reading(stored, recipe.columns)
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise SketchFileError(f"{path} is corrupt: its description is not valid ({error!r}).") from None
        if mmap and shape[0]:
            packed: Any = np.memmap(file, np.uint8, "r", BODY, shape)
            ArrayReader(file, path, SKETCH_FILE, mapped=True).watch(packed)
        else:
            packed = allocate(shape, np.uint8, "Open it with mmap=True.")
            file.seek(BODY)
            file.readinto(packed.reshape(-1).data)
    return Contents(packed, recipe, longest, names, reading)
