"""What the user is told. Markup is off, so that their names and paths are printed as they are."""

import difflib
from collections.abc import Sequence
from typing import Any

from rich.console import Console

from cabin.support.messages import printable, take_any_text


class _Console(Console):
    """It prints any character in any code page, and lets no text steer the terminal."""

    def print(self, *objects: Any, **options: Any) -> None:
        take_any_text(self.file)
        super().print(*(printable(item) if isinstance(item, str) else item for item in objects), **options)


out = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


class UserError(Exception):
    """A problem that the user can mend. It is shown as its message alone, with no traceback."""


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def suggestion(name: str, choices: Sequence[str]) -> str:
    close = difflib.get_close_matches(name.lower(), choices, n=1)
    return f" Did you mean {close[0]}?" if close else ""


def not_among(problem: str, name: str, choices: Sequence[str]) -> UserError:
    return UserError(f"{problem}{suggestion(name, choices)}\nChoose from: {', '.join(choices) or 'nothing'}")


def listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
