"""Where the tests find their files."""

import os
from pathlib import Path

import numpy as np
import pytest

import cabin

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests/fixtures"
CASES = FIXTURES / "cases"
NOT_ONE_SAMPLE_A_ROW = (
    "baskets_ragged.csv", "baskets_padded.csv", "genalex.csv", "lines.hmp.txt", "variants_as_rows.traw", "long.tsv",
    "gene_presence_absence.Rtab",
)  # fmt: skip


def outside_file(relative):
    path = Path(os.environ.get("CABIN_DATA", "/nonexistent"), relative).resolve()
    if not path.exists():
        pytest.skip(f"needs $CABIN_DATA/{relative}")
    return path


def upper_triangle(data, **options):
    distances = cabin.hamming(data, **options)
    return distances[np.triu_indices(len(distances), 1)].tolist()


def read_text(folder, name, content, **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return cabin.read(folder / name, **options)
