"""Many records in one file, compressed, a record on each line."""

import json
import lzma
from collections.abc import Iterable
from pathlib import Path

from experiments.records.record import Record

PACK_SUFFIX = ".jsonl.xz"
# What reading a damaged pack may raise. A failing disk is not damage to the file.
DAMAGE = (EOFError, lzma.LZMAError, ValueError, KeyError, TypeError, AttributeError)


def packed(records: Iterable[Record], effort: int = lzma.PRESET_DEFAULT) -> bytes:
    return lzma.compress(b"".join(record.as_line() for record in records), preset=effort)


def read_pack(path: Path) -> list[Record]:
    with lzma.open(path) as lines:
        return [Record.of(json.loads(line)) for line in lines]
