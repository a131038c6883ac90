"""What the user is told. Markup is off, so that their names and paths are printed as they are."""

import difflib
from collections.abc import Sequence

from rich.console import Console

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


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
