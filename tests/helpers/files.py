"""Where the tests find their files."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests/fixtures"


def outside_file(relative):
    path = Path(os.environ.get("CABIN_DATA", "/nonexistent"), relative).resolve()
    if not path.exists():
        pytest.skip(f"needs $CABIN_DATA/{relative}")
    return path
