"""Find a corpus on disk or fetch it. A file gets its name only once it is whole and has been checked."""

from pathlib import Path
from urllib.parse import urlparse

import pooch
import requests

from cabin.support.atomic import atomic_write
from experiments.datasets.settings import Download
from experiments.support.console import err, progress_bar
from experiments.support.errors import UserError
from experiments.support.paths import is_writable

# Seconds to connect, and to wait for more bytes.
_TIMEOUTS = (4, 20)


def check_checksum(path: Path, config: Download, source: str) -> None:
    if config.sha256 and (found := pooch.file_hash(str(path))) != str(config.sha256).lower():
        raise UserError(
            f"{source} has SHA-256 {found}, but {config.name} is pinned to {config.sha256}. "
            "It is damaged, or the publisher has changed it. Get it again or, if you trust it, "
            f"override the pin with dataset.sha256={found}."
        )


def _fetch(config: Download, target: Path) -> None:
    # Identity encoding, or a server that labels .gz files as compressed would have them unpacked.
    headers = {"Accept-Encoding": "identity"}
    with requests.get(config.url, stream=True, timeout=_TIMEOUTS, headers=headers) as response:
        response.raise_for_status()
        err.print(f"Downloading {config.url} to {target}")
        size = int(response.headers.get("Content-Length", 0))
        with progress_bar() as bar, atomic_write(target) as file:
            task = bar.add_task(f"{target.name} ({size / 1e6:,.1f} MB)", total=size or None)
            for piece in response.iter_content(2**18):
                bar.advance(task, file.write(piece))
            file.flush()
            check_checksum(Path(file.name), config, f"The download from {config.url}")


def obtain(config: Download, data_dir: Path, cache: Path) -> Path:
    """The corpus's file. It is downloaded to ``data_dir`` or, if that is read-only, to the cache."""
    name = Path(urlparse(config.url).path).name
    wanted, spare = data_dir / name, cache / "downloads" / name
    for path in (wanted, spare):
        if path.is_file():
            return path
    target = wanted if is_writable(data_dir) or not is_writable(spare.parent) else spare
    try:
        _fetch(config, target)
    except requests.RequestException as error:
        if isinstance(error, requests.HTTPError) and error.response is not None:
            cause = f"the server answered {error.response.status_code}"
        elif isinstance(error, requests.exceptions.ChunkedEncodingError):
            cause = "the connection was cut"
        else:
            cause = f"no connection: {type(error).__name__}"
        raise UserError(
            f"{config.name} is not in {data_dir} and could not be downloaded ({cause}).\n"
            f"Save  {config.url}\n"
            f"as    {wanted}\n"
            f"or run a generated stand-in now with dataset={config.stand_in}."
        ) from None
    return target
