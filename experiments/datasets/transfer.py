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
from cabin.support.progress import progress, show_progress
from experiments.support.messages import err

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

    def __init__(self, url: str, target: Path, is_pinned: bool) -> None:
        self._url = url
        self._name = target.name
        self._is_pinned = is_pinned
        self.part, self._note = (target.with_name(f".{target.name}.{suffix}") for suffix in ("download", "source"))
        self.has_connected = False
        self._source: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            self._source = dict(json.loads(self._note.read_bytes()))

    @property
    def kept_bytes(self) -> int:
        """Those that a further try may build on. Only a version or a checksum would show a splice of two files."""
        is_checked = self._is_pinned or self._source.get("version")
        is_usable = is_checked and self._source.get("url") == self._url and self.part.exists()
        return self.part.stat().st_size if is_usable else 0

    def discard(self) -> None:
        for path in (self.part, self._note):
            path.unlink(missing_ok=True)

    def _describe(self, response: requests.Response) -> dict[str, Any]:
        headers = response.headers
        total = headers.get("Content-Length", "")
        if response.status_code in (206, 416):
            total = headers.get("Content-Range", "").rpartition("/")[2]
        # A weak tag does not promise equal bytes.
        tag = None if headers.get("ETag", "").startswith("W/") else headers.get("ETag")
        return {
            "url": self._url,
            "total": int(total) if total.isdecimal() else None,
            "version": tag or headers.get("Last-Modified"),
            "gzipped": headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"),
        }

    def _has_changed(self, source: dict[str, Any]) -> bool:
        """What either answer leaves unsaid is no change."""
        pairs = [(source[key], self._source.get(key)) for key in ("total", "version")]
        return any(None not in pair and pair[0] != pair[1] for pair in pairs)

    def attempt(self) -> None:
        start = self.kept_bytes
        headers = {"Accept-Encoding": "identity"}
        if start:
            headers["Range"] = f"bytes={start}-"
            if version := self._source.get("version"):
                headers["If-Range"] = version
        with requests.get(self._url, stream=True, timeout=_TIMEOUTS, headers=headers) as response:
            self.has_connected, status, source = True, response.status_code, self._describe(response)
            if status >= 400 and not (status == 416 and start):
                failure = _Interrupted if status >= 500 or status == 429 else TransferFailed
                raise failure(f"the server answered {status}")
            sent = response.headers.get("Content-Range", "")
            if status not in (206, 416) or sent.startswith("bytes 0-"):
                start = 0
                self._source = source
                self.discard()
                self._note.write_text(json.dumps(source))
            elif self._has_changed(source):
                self.discard()
                raise _Interrupted("the file changed while it was being fetched")
            elif status == 416 and start in (source["total"], self._source.get("total")):
                # Every byte had come already.
                return
            elif not sent.startswith(f"bytes {start}-") or source["gzipped"] != self._source.get("gzipped"):
                self.discard()
                raise _Interrupted("the server would not resume it")
            err.print(f"Resuming {self._name} from {start / 1e6:,.1f} MB" if start else f"Downloading {self._url}")
            self._receive(response, start)

    def _receive(self, response: requests.Response, start: int) -> None:
        total = self._source["total"]
        title = f"{self._name} ({(total or 0) / 1e6:,.1f} MB)"
        with show_progress(), progress(title) as update, self.part.open("ab") as file:
            # Undecoded, because some servers label a .gz file as if they had compressed it for the journey.
            while piece := response.raw.read1(2**18, decode_content=False):
                start += file.write(piece)
                update(start / total if total else 0)
            file.flush()
            os.fsync(file.fileno())
        if total is not None and self.part.stat().st_size < total:
            raise _Interrupted("the connection was cut")

    def undo_encoding(self) -> None:
        """Take off a layer of gzip that the server added, and leave one that is the file's own."""
        with self.part.open("rb") as file:
            if not (self._source["gzipped"] and file.read(2) == _GZIP):
                return
        try:
            with gzip.open(self.part) as packed:
                is_added = not self._name.endswith(".gz") or packed.peek(2).startswith(_GZIP)
            if is_added:
                # In this order it is closed before it is replaced, which Windows demands.
                with atomic_write(self.part) as unpacked, gzip.open(self.part) as packed:
                    shutil.copyfileobj(packed, unpacked)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise TransferFailed("what came is cut short or corrupt; run again to download it anew") from None


def _cause(error: Exception, has_connected: bool) -> str:
    if isinstance(error, _Interrupted):
        return str(error)
    return "the connection was cut" if has_connected else f"no connection: {type(error).__name__}"


def _persist(transfer: _Transfer) -> None:
    most = transfer.kept_bytes
    pauses = list(_PAUSES)
    while True:
        try:
            return transfer.attempt()
        except (_Interrupted, requests.RequestException, urllib3.exceptions.HTTPError) as error:
            cause = _cause(error, transfer.has_connected)
        if transfer.kept_bytes > most:
            most = transfer.kept_bytes
            pauses = list(_PAUSES)
        # With no network at all, the user should hear so at once.
        if not pauses or not transfer.has_connected:
            if not transfer.kept_bytes:
                raise TransferFailed(cause)
            raise TransferFailed(f"{cause}; {transfer.kept_bytes / 1e6:,.1f} MB are kept, so run again to resume")
        time.sleep(pauses.pop(0))


@contextmanager
def fetched(url: str, target: Path, is_pinned: bool) -> Iterator[Path]:
    """The whole file, under a hidden name beside the target. It is removed unless the block renames it."""
    transfer = _Transfer(url, target, is_pinned)
    _persist(transfer)
    try:
        transfer.undo_encoding()
        yield transfer.part
    finally:
        transfer.discard()
