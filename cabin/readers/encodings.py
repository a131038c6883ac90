"""Guess the encoding of a text that is not UTF-8. Western text is left to Windows-1252."""

import re

# Those of Windows for other scripts, and their common rivals.
_OTHER_SCRIPTS = [
    "cp1251",
    "koi8_r",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "gb18030",
    "big5",
    "cp949",
    "cp932",
    "euc_jp",
]
# Western words have single accented letters, and hardly any of the second kind, with which Shift JIS starts.
_FOREIGN = re.compile(rb"[\x80-\xff]{3,}|(?:[\x81-\x90].){2,}")
_MOST_WORDS = 2000


def is_of_another_script(text: bytes) -> bool:
    decoded = text.decode(errors="replace")
    n_not_ascii = len(decoded) - len(decoded.encode("ascii", "ignore"))
    if 3 * decoded.count("\ufffd") <= n_not_ascii:
        # It is UTF-8, perhaps with some damage.
        return False
    n_high = len(text) - len(text.decode("ascii", "ignore"))
    return 2 * sum(map(len, _FOREIGN.findall(text))) > n_high


def guess_encoding(text: bytes) -> tuple[str, str] | None:
    """Of text in another script: (its likeliest encoding, a cell as that reads it)."""
    import charset_normalizer

    cells = list(dict.fromkeys(cell for line in text.split(b"\n") if not line.isascii() for cell in _cells(line)))
    best = charset_normalizer.from_bytes(b" ".join(cells[:_MOST_WORDS]), cp_isolation=_OTHER_SCRIPTS).best()
    return None if best is None else (best.encoding, cells[0].decode(best.encoding, "replace")[:30])


def _cells(line: bytes) -> list[bytes]:
    return [cell for cell in re.split(rb"[,;\t]", line) if not cell.isascii()]
