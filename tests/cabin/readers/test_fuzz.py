"""A damaged file is read or refused. It never raises anything else."""

import os
import random

import pytest

import cabin
from cabin.readers.tables import reader
from tests.helpers.files import CASES, read_text

ROUNDS = int(os.environ.get("CABIN_FUZZ_ROUNDS", 150))
SEEDS = {
    path.name: path.read_bytes() for path in sorted(CASES.iterdir()) if path.stem not in ("README", "expected", "old")
}
SEEDS |= {
    "sparse.arff": b"@relation r\n@attribute a {x,'y z'}\n@attribute b real\n@data\n{0 'y z', 1 2},{2}\n{}\n{1 ?}\n",
    "blocks.phy": b"2 12\nfirst_nameACGTAC\nsecond    ACGTTC\n\nGTAC GT\nGTAC-T\n",
    "long.fasta": b">a\n" + b"ACGT" * 30 + b"\n>b\n" + b"ACGT" * 15 + b"\n" + b"acgn" * 15 + b"\n",
    "weights.svm": b"1:0.5 1:3 2:nan\n-1:2 qid:1 2:4 # note\n",
    "array.mtx": b"%%MatrixMarket matrix array real symmetric\n3 3\n1\n0\nnan\n2e0\n5\n6\n",
}
PIECES = [bytes([byte]) for byte in b"\n\t ,:/|.>{}'\"%#-?09\0\xff"] + [b"9" * 30, "²٣".encode(), b"\r"]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        inserted = rng.choice([b"", rng.choice(PIECES), content[other : other + rng.randrange(30)]])
        content = content[:at] + inserted + content[at + rng.choice([0, 0, 1, 1, 5, len(content)]) :]
    return content


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SEEDS)
def test_damage_is_read_or_refused(tmp_path, monkeypatch, name):
    rng, n_refused = random.Random(name), 0
    for _ in range(ROUNDS):
        # With a short head, pyarrow reads the rest.
        monkeypatch.setattr(reader, "HEAD_ROWS", rng.choice([3, 1000]))
        try:
            data = read_text(tmp_path, rng.choice([name, name, "no_suffix"]), damaged(SEEDS[name], rng))
        except cabin.ReadError:
            n_refused += 1
        else:
            data.matrix.check_format(full_check=True)
            assert data.row_names is None or len(data.row_names) == data.matrix.shape[0]
    assert 0 < n_refused < ROUNDS
