"""Where the tests find their files."""

import os
from pathlib import Path

import pytest

import cabin

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests/fixtures"
CASES = FIXTURES / "cases"


def outside_file(relative):
    path = Path(os.environ.get("CABIN_DATA", "/nonexistent"), relative).resolve()
    if not path.exists():
        pytest.skip(f"needs $CABIN_DATA/{relative}")
    return path


def read_text(folder, name, content, **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return cabin.read(folder / name, **options)
