"""Text for the user: warnings, notes, and their own words made safe to show."""

import inspect
import io
import logging
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parents[1])
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called the library, however deep in it this is."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)


def tell(message: str) -> None:
    """Of what was guessed, chosen or measured. The command prints it; in Python it goes to the logger "cabin"."""
    logging.getLogger("cabin").info(message)


def printable(text: str) -> str:
    """Names from users' files must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], text)


def take_any_text(stream: Any) -> None:
    """Let a stream take all characters. Redirected to a file, it would have the local code page on Windows."""
    if isinstance(stream, io.TextIOWrapper) and (stream.encoding, stream.errors) != ("utf-8", "backslashreplace"):
        stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def first_few(names: Sequence[str], most: int = 5) -> str:
    shown = ", ".join(names[:most])
    return f"{shown} and more" if len(names) > most else shown


def as_text(cell: str) -> str:
    """Prefix an apostrophe to a cell that a spreadsheet would evaluate."""
    formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if formula and not _PLAIN_NUMBER.fullmatch(cell) else cell
