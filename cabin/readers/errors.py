"""How a reader refuses a file."""

from pathlib import Path

MAX_ROWS = 2**31 - 1
MAX_COLUMNS = 2**62
MAX_VALUES = 2**40
# Every row costs memory even if the file holds nothing for it.
MAX_EMPTY_ROWS = 10_000_000


class ReadError(ValueError):
    """A file cannot be read as it is. The message names the place, the cause and the remedy.

    Parameters
    ----------
    path : str or path
        The file.
    problem : str, optional
        What is wrong, and what to do about it.
    line : int, optional
        The line at fault, counted from 1.

    Examples
    --------
    >>> import pathlib
    >>> import cabin
    >>> _ = pathlib.Path("ragged.csv").write_text("colour,legs\\nred,4\\ngreen,2\\nred,4,tail\\n")
    >>> try:
    ...     cabin.read("ragged.csv")
    ... except cabin.ReadError as error:
    ...     print(str(error).partition(":")[0])
    ragged.csv, line 4
    """

    def __init__(self, path: Path | str, problem: str = "", line: int | None = None) -> None:
        where = f"{path}" if line is None else f"{path}, line {line:,}"
        super().__init__(f"{where}: " + problem if problem else where)


def check_declared_size(path: Path, n_rows: int, n_columns: int, n_values: int) -> None:
    """Refuse a header that no real file has, before anything is allocated for it."""
    most_rows = min(MAX_ROWS, n_values + MAX_EMPTY_ROWS)
    if min(n_rows, n_columns, n_values) < 0:
        limit = "sizes cannot be negative"
    elif n_values > min(MAX_VALUES, n_rows * n_columns):
        limit = f"the limit is {MAX_VALUES:,} values, and no more than rows × columns"
    elif n_rows > most_rows:
        limit = f"the limit is {MAX_ROWS:,} rows, and no more than {MAX_EMPTY_ROWS:,} beyond the values"
    elif n_columns > MAX_COLUMNS:
        limit = f"the limit is {MAX_COLUMNS:,} columns"
    else:
        return
    raise ReadError(
        path,
        f"the header declares {n_rows:,} rows, {n_columns:,} columns and {n_values:,} values, but {limit}. "
        "Check that the header is intact and that this is the right format.",
    )
