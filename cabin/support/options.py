"""Options: how a message names one, and the checks of their values.

Python, the command line and Hydra spell one option in three ways. So a message keeps its options apart from its words,
and whoever shows it spells them:

>>> message = "Say " + option("header", False) + "."
>>> str(message), spelled(message, lambda named: f"dataset.{named.name}={named.value}")
('Say header=False.', 'Say dataset.header=False.')
"""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import NamedTuple, Self


class Option(NamedTuple):
    name: str
    # None where the option is named without a value.
    value: object = None


def _in_python(named: Option) -> str:
    if isinstance(named.value, str):
        return f'{named.name}="{named.value}"'
    if named.value is not None:
        return f"{named.name}={named.value!r}"
    # A name that is one plain word would be lost in its sentence.
    return named.name if "_" in named.name else f"`{named.name}`"


class Message(str):
    """As a string it has Python's spelling. Extend it with +, since an f-string would keep only that spelling."""

    parts: list[str | Option]

    def __new__(cls, *pieces: str | Option) -> Self:
        parts = [part for piece in pieces for part in (piece.parts if isinstance(piece, Message) else [piece])]
        message = super().__new__(cls, "".join(part if isinstance(part, str) else _in_python(part) for part in parts))
        message.parts = parts
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def option(name: str, value: object = None) -> Message:
    return Message(Option(name, value))


def or_say(name: str, value: object = None) -> Message:
    """What follows a guess."""
    return " (or say " + option(name, value) + ")"


def joined(separator: str, texts: Iterable[str]) -> Message:
    return Message(*[piece for text in texts for piece in (separator, text)][1:])


def spelled(text: object, spell: Callable[[Option], str]) -> str:
    """A message, or that of an error or a warning, with its options spelled in this way."""
    if isinstance(text, Exception) and len(text.args) == 1:
        text = text.args[0]
    if not isinstance(text, Message):
        return str(text)
    return "".join(part if isinstance(part, str) else spell(part) for part in text.parts)


def is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1
