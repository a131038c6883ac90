"""Spell a value as it is typed on the command line, where Hydra reads it."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from hydra.core.override_parser.types import Quote, QuotedString

_PLAIN = re.compile(r"(?i)(?!(null|true|false|inf|nan)$)[a-z_/][\w./-]*", re.ASCII)


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def as_typed(value: Any) -> str:
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return text if _PLAIN.fullmatch(text) else quoted(text)
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{as_typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable):
        return f"[{','.join(map(as_typed, value))}]"
    return "null" if value is None else str(value).lower()


def as_shown(value: Any) -> str:
    """In a label or a table, a text needs no quotes."""
    return value if isinstance(value, str) else as_typed(value)


def override(key: str, value: Any) -> str:
    """Quote it for Hydra, and then for the shell."""
    return shlex.quote(f"{key}={as_typed(value)}")
