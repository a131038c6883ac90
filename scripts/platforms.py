"""Try the package on Windows, under Wine, or on Linux for ARM, under qemu. It runs on Debian for x86-64.

It sets that platform's Python up in build/, runs a part of the tests and a small experiment there, and checks that
files move between it and this machine. It needs micromamba and uv. Run it with the Python that `make test` installed.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE, STDOUT
from typing import NamedTuple

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = "commuters.csv"
# These touch files, pipes, processes, or code that is compiled for the processor.
TESTS = [
    "tests/cabin/support",
    "tests/cabin/kernels/test_cache.py",
    "tests/cabin/kernels/test_threads.py",
    "tests/cabin/exact/test_hamming.py",
    "tests/cabin/exact/test_bits.py",
    "tests/cabin/sketches/test_file.py",
    "tests/cabin/search/test_mapped_files.py",
    "tests/cabin/cli/test_streams.py",
    "tests/cabin/cli/test_pipes.py",
    "tests/experiments/datasets/test_download.py",
    "tests/test_released_files.py",
]
EXPERIMENT = "-m experiments.run +exp=rmse dataset.n_rows=200 methods=[cabin,bcs,density_only] dim=300 seeds=2"
# Each command makes a file on one platform, and the other must give the same neighbours from it.
STORED = {
    "made.cabin": f"-m cabin sketch {EXAMPLE} --sketcher cabin --bits 256",
    "learned.cabin": f"-m cabin sketch {EXAMPLE} --sketcher calibrated",
    "made.index": f"-m cabin index {EXAMPLE}",
}


class Platform(NamedTuple):
    # Debian's packages for the emulator, and one program that they bring.
    packages: str
    emulator: str
    # Its names for conda and for uv.
    conda: str
    wheels: str
    site_packages: str


PLATFORMS = {
    "windows": Platform("wine wine64", "wine", "win-64", "x86_64-pc-windows-msvc", "Lib/site-packages"),
    "arm": Platform(
        "qemu-user libc6-arm64-cross", "qemu-aarch64", "linux-aarch64", "aarch64-manylinux_2_36",
        "lib/python3.11/site-packages",
    ),
}  # fmt: skip


def call(*words: object) -> None:
    subprocess.run(list(map(str, words)), check=True, cwd=ROOT)


def write_launcher(name: str, prefix: Path) -> None:
    """Write a script that starts the platform's Python, as ``bin/python3.11``."""
    launcher = prefix / "bin/python3.11"
    launcher.parent.mkdir(exist_ok=True)
    if name == "windows":
        # Wine's own C runtime lacks functions that NumPy needs.
        settings = f"WINEPREFIX={shlex.quote(str(prefix / 'wine'))} WINEDEBUG=-all WINEDLLOVERRIDES=ucrtbase=n,b"
        command = f"env {settings} wine {shlex.quote(str(prefix / 'python.exe'))}"
    else:
        # Python takes the script for itself, so its child processes are emulated too.
        program = launcher.rename(prefix / "bin/python-arm")
        command = f'qemu-aarch64 -L /usr/aarch64-linux-gnu -cpu neoverse-n1 -0 "$0" {shlex.quote(str(program))}'
    launcher.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    launcher.chmod(0o755)


def set_up(name: str) -> Path:
    """Install what is absent, and return the program that starts the platform's Python."""
    platform = PLATFORMS[name]
    prefix = ROOT / "build" / name
    if not shutil.which(platform.emulator):
        as_root = ["sudo"] if os.geteuid() else []
        call(*as_root, "apt-get", "update")
        call(*as_root, "apt-get", "install", "--yes", "--no-install-recommends", *platform.packages.split())
    if not (prefix / "is_ready").exists():
        shutil.rmtree(prefix, ignore_errors=True)
        python = ["--channel", "conda-forge", "python=3.11", "libstdcxx" if name == "arm" else "vc14_runtime"]
        call("micromamba", "create", "--yes", "--quiet", "--prefix", prefix, "--platform", platform.conda, *python)
        write_launcher(name, prefix)
        (prefix / "is_ready").touch()
    site = prefix / platform.site_packages
    wheels = ["--python-platform", platform.wheels, "--python-version", "3.11", "--constraints", "constraints.txt"]
    wanted = ["--requirements", "pyproject.toml", "pytest", "hypothesis"]
    call("uv", "pip", "install", "--quiet", "--compile-bytecode", "--target", site, *wheels, *wanted)
    (site / "cabin.pth").write_text(os.path.relpath(ROOT, site))
    return prefix / "bin/python3.11"


def runner(python: Path | str, folder: Path) -> Callable[[str], None]:
    def run(arguments: str) -> None:
        print(f"{python} {arguments}", flush=True)
        words = [python, *arguments.split()]
        # Under Wine, Python starts only if its streams are pipes.
        with subprocess.Popen(words, cwd=folder, stdin=PIPE, stdout=PIPE, stderr=STDOUT) as process:
            for line in process.stdout or ():
                print(line.decode(errors="replace").rstrip(), flush=True)
        if process.returncode:
            sys.exit(f"That failed, with status {process.returncode}.")

    return run


def records_in(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("records/*.json")}


def check_files(python: Path, folder: Path) -> None:
    """Each platform stores sketches, an index and the records of an experiment, and the other reads them."""
    shutil.copy(ROOT / "cabin/examples" / EXAMPLE, folder)
    platforms = {"here": runner(sys.executable, folder), "there": runner(python, folder)}
    for maker, make in platforms.items():
        make(f"{EXPERIMENT} results_dir={maker}")
        for file, command in STORED.items():
            make(f"{command} -o {maker}/{file}")
            for reader, read in platforms.items():
                read(f"-m cabin nearest {maker}/{file} --query {EXAMPLE} -k 5 -o {reader}.tsv")
            pd.testing.assert_frame_equal(*(pd.read_table(folder / f"{reader}.tsv") for reader in platforms))
    table = "rmse/synthetic/results.csv"
    errors = {maker: pd.read_csv(folder / maker / table)["rmse"] for maker in platforms}
    np.testing.assert_allclose(errors["there"], errors["here"], rtol=1e-6, equal_nan=False)
    for maker, read in zip(platforms, reversed(platforms.values()), strict=True):
        records = records_in(folder / maker)
        (folder / maker / table).unlink()
        read(f"{EXPERIMENT} results_dir={maker}")
        if not records or records_in(folder / maker) != records:
            sys.exit(f"The records that were made {maker} were not taken as they are.")
        pd.testing.assert_series_equal(pd.read_csv(folder / maker / table)["rmse"], errors[maker])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", choices=PLATFORMS)
    parser.add_argument("tests", nargs="*", help="run these tests, and nothing else")
    arguments = parser.parse_args()
    if absent := [program for program in ("micromamba", "uv") if not shutil.which(program)]:
        sys.exit(f"Install {' and '.join(absent)} first.")
    # An emulated Python would take minutes to compile its modules again at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    python = set_up(arguments.platform)
    runner(python, ROOT)(f"-m pytest -q --tb=short -p no:cacheprovider {' '.join(arguments.tests or TESTS)}")
    if not arguments.tests:
        with tempfile.TemporaryDirectory() as folder:
            check_files(python, Path(folder))
        print("The tests pass, the experiment gives the same errors, and the files move both ways.")


if __name__ == "__main__":
    main()
