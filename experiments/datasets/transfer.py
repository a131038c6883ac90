"""Fetch a large file over HTTP. A dropped connection is taken up where it stopped, now or in a later run."""

import gzip
import json
import os
import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import requests
import urllib3

from cabin.support.atomic import atomic_write
from experiments.support.console import err, progress_bar

# Seconds to connect, and to wait for more bytes.
_TIMEOUTS = (4, 20)
# Seconds before each further try. A try that gets new bytes starts the list again.
_PAUSES = (0.5, 2, 8)
_GZIP = b"\x1f\x8b"


class TransferFailed(Exception):
    """The message is the cause."""


class _Interrupted(Exception):
    """A failure that another try may not meet."""


class _Transfer:
    """The bytes so far, as the server sent them, beside a note of which file they are part of."""

    def __init__(self, url: str, target: Path) -> None:
        self._url, self._name = url, target.name
        self.part, self._note = (target.with_name(f".{target.name}.{suffix}") for suffix in ("download", "source"))
        self.has_connected = False
        self._source: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            self._source = dict(json.loads(self._note.read_bytes()))

    @property
    def size(self) -> int:
        return self.part.stat().st_size if self._source.get("url") == self._url and self.part.exists() else 0

    def discard(self) -> None:
        for path in (self.part, self._note):
            path.unlink(missing_ok=True)

    def _describe(self, response: requests.Response) -> dict[str, Any]:
        headers = response.headers
        total = headers.get("Content-Length", "")
        if response.status_code == 206:
            total = headers.get("Content-Range", "").rpartition("/")[2]
        version = headers.get("ETag") or headers.get("Last-Modified")
        gzipped = headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip")
        return {
            "url": self._url,
            "total": int(total) if total.isdecimal() else None,
            "version": version,
            "gzipped": gzipped,
        }

    def attempt(self) -> None:
        start = self.size
        headers = {"Accept-Encoding": "identity", **({"Range": f"bytes={start}-"} if start else {})}
        with requests.get(self._url, stream=True, timeout=_TIMEOUTS, headers=headers) as response:
            self.has_connected, status, source = True, response.status_code, self._describe(response)
            continues = source == self._source and response.headers.get("Content-Range", "").startswith(
                f"bytes {start}-"
            )
            if status == 416 or (status == 206 and not continues):
                self.discard()
                raise _Interrupted("the file changed while it was being fetched")
            if status >= 400:
                raise (_Interrupted if status >= 500 or status == 429 else TransferFailed)(
                    f"the server answered {status}"
                )
            if status != 206:
                start, self._source = 0, source
                self.discard()
                self._note.write_text(json.dumps(source))
            err.print(f"Resuming {self._name} from {start / 1e6:,.1f} MB" if start else f"Downloading {self._url}")
            self._receive(response, start)

    def _receive(self, response: requests.Response, start: int) -> None:
        total = self._source["total"]
        with progress_bar() as bar, self.part.open("ab") as file:
            task = bar.add_task(f"{self._name} ({(total or 0) / 1e6:,.1f} MB)", total=total, completed=start)
            # Undecoded, because some servers label a .gz file as if they had compressed it for the journey.
            while piece := response.raw.read1(2**18, decode_content=False):
                bar.advance(task, file.write(piece))
            file.flush()
            os.fsync(file.fileno())
        if total is not None and self.size < total:
            raise _Interrupted("the connection was cut")

    def undo_encoding(self) -> None:
        """Take off a layer of gzip that the server added, and leave one that is the file's own."""
        if not self._source["gzipped"]:
            return
        with suppress(gzip.BadGzipFile, EOFError, zlib.error), gzip.open(self.part) as packed:
            if not self._name.endswith(".gz") or packed.peek(2).startswith(_GZIP):
                with atomic_write(self.part) as file:
                    shutil.copyfileobj(packed, file)


def _cause(error: Exception, has_connected: bool) -> str:
    if isinstance(error, _Interrupted):
        return str(error)
    return "the connection was cut" if has_connected else f"no connection: {type(error).__name__}"


def _persist(transfer: _Transfer) -> None:
    most, pauses = transfer.size, list(_PAUSES)
    while True:
        try:
            return transfer.attempt()
        except (_Interrupted, requests.RequestException, urllib3.exceptions.HTTPError) as error:
            cause = _cause(error, transfer.has_connected)
        if transfer.size > most:
            most, pauses = transfer.size, list(_PAUSES)
        # With no network at all, the user should hear so at once.
        if not pauses or not transfer.has_connected:
            kept = f"; {transfer.size / 1e6:,.1f} MB are kept, so run again to resume" if transfer.size else ""
            raise TransferFailed(cause + kept)
        time.sleep(pauses.pop(0))


@contextmanager
def fetched(url: str, target: Path) -> Iterator[Path]:
    """The whole file, under a hidden name beside the target. It is removed unless the block renames it."""
    transfer = _Transfer(url, target)
    _persist(transfer)
    try:
        transfer.undo_encoding()
        yield transfer.part
    finally:
        transfer.discard()
