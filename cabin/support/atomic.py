"""Write a file so that it is either whole or untouched, and so that no input is lost to it."""

import glob
import io
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PARTIAL_SUFFIX = ".partial"

if sys.platform == "win32":
    import _winapi
    import msvcrt

    def open_replaceable(path: Path) -> io.BufferedReader:
        """Open a file to read, so that ``atomic_write`` can still give its name to another."""
        share_all = 7
        try:
            handle = _winapi.CreateFile(
                os.fspath(path), _winapi.GENERIC_READ, share_all, 0, _winapi.OPEN_EXISTING, 0, 0
            )
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_RDONLY), "rb")

    def _claim(file: BinaryIO) -> bool:
        """Windows removes no file that is open, so that is claim enough."""
        return True

    def _remove_unclaimed(path: Path) -> None:
        path.unlink()

    def _close_as(file: BinaryIO, partial: Path, target: Path) -> None:
        file.close()
        try:
            partial.replace(target)
        except PermissionError:
            if not target.is_file() or not os.access(target, os.W_OK):
                raise
            # A file that is mapped cannot be replaced, but it can be moved aside.
            aside = target.rename(_partial_name(target))
            try:
                partial.rename(target)
            except BaseException:
                aside.rename(target)
                raise
            with suppress(OSError):
                aside.unlink()

else:
    import fcntl

    def open_replaceable(path: Path) -> io.BufferedReader:
        """Open a file to read, so that ``atomic_write`` can still give its name to another."""
        return path.open("rb")

    def _claim(file: BinaryIO) -> bool:
        """Lock the file for as long as it is open, and say whether that came before anyone removed it."""
        # On a disk that has no locks, nobody removes it either.
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        return os.fstat(file.fileno()).st_nlink > 0

    def _remove_unclaimed(path: Path) -> None:
        with path.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            path.unlink()

    def _close_as(file: BinaryIO, partial: Path, target: Path) -> None:
        partial.replace(target)
        file.close()


def _partial_name(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")


def _remove_leftovers(target: Path) -> None:
    """Remove what killed processes had written of this file."""
    for leftover in target.parent.glob(f".{glob.escape(target.name[:50])}.{'[0-9a-f]' * 8}{PARTIAL_SUFFIX}"):
        with suppress(OSError):
            _remove_unclaimed(leftover)


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Give a binary file that replaces ``path`` only if the block ends without an error."""
    target = Path(os.path.realpath(path))
    partial = _partial_name(target)
    try:
        _remove_leftovers(target)
        while not _claim(file := partial.open("x+b")):
            file.close()
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if target.is_file():
                partial.chmod(target.stat().st_mode)
            _close_as(file, partial, target)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial), str(target)):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def is_writable(folder: Path) -> bool:
    """Create the folder if need be, and try a file in it. Where Windows forbids that, ``tempfile`` tries for hours."""
    probe = _partial_name(folder / "probe")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def is_same_file(one: Path, other: Path) -> bool:
    """Compare files, since a disk may ignore letter case. For two that do not exist yet, assume that it does."""
    if one.exists() or other.exists():
        return one.exists() and other.exists() and one.samefile(other)
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()
