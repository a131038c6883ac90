"""Profiles as typing tools spell them. Each must give the distances of the same calls as plain numbers."""

import base64
import hashlib
import uuid
import zlib

import numpy as np
import pytest

import cabin
from tests.helpers import truth
from tests.helpers.files import CASES, read_text, upper_triangle

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
HASHES = {
    "md5": lambda text: hashlib.md5(text).hexdigest(),
    "sha1": lambda text: hashlib.sha1(text).hexdigest().upper(),
    "crc32": lambda text: f"{zlib.crc32(text):08x}",
    "crc32 unpadded": lambda text: f"{zlib.crc32(text):x}",
    "crc32 decimal": lambda text: str(zlib.crc32(text)),
    "crc32 signed": lambda text: str(zlib.crc32(text) - 2**31),
    "uuid": lambda text: str(uuid.UUID(bytes=hashlib.md5(text).digest())),
    "base64": lambda text: base64.b64encode(hashlib.md5(text).digest()).decode(),
}


def calls(n_rows, n_loci, failed=0.2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.integers(1, 4, (n_rows, n_loci)) * (rng.random((n_rows, n_loci)) >= failed)


def profile(alleles, spell, marks, header=True, separator="\t"):
    lines = [["sample", *(f"lmo{locus:04}" for locus in range(alleles.shape[1]))]] * header
    for row, own in enumerate(alleles.tolist()):
        cells = (spell(locus, a) if a else marks[(row + locus) % len(marks)] for locus, a in enumerate(own))
        lines.append([f"iso{row}", *cells])
    return "".join(separator.join(cells) + "\n" for cells in lines)


def assert_reads_as(data, alleles):
    assert data.row_names == [f"iso{row}" for row in range(len(alleles))]
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=True), truth.hamming_of_called(alleles))


@pytest.mark.parametrize("kind", HASHES)
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(("n_rows", "n_loci", "failed"), [(2, 30, 0.2), (3, 7, 0.2), (3, 60, 0.8), (40, 12, 0.1)])
def test_hashed_alleles(tmp_path, kind, header, n_rows, n_loci, failed):
    alleles = calls(n_rows, n_loci, failed)
    text = profile(alleles, lambda locus, allele: HASHES[kind](b"%d %d" % (locus, allele)), ["-", "0", ""], header)
    assert_reads_as(read_text(tmp_path, "p.tsv", text), alleles)


def test_two_columns_of_keys_do_not_make_a_profile(tmp_path):
    text = "id,order,commit,status\n1,ab12cd3,ef45ab6,open\n2,ab12cd3,ef45ab7,closed\n3,ab12cd4,ef45ab6,open\n"
    assert upper_triangle(read_text(tmp_path, "t.csv", text)) == [2, 1, 3]


def test_dates_and_phone_numbers_are_not_hashes(tmp_path):
    rows = [["20240101", "20240102", "0", "20231231", "20240301"], ["20240101", "0", "20240105", "20231231", "0"]]
    text = "id,a,b,c,d,e\n" + "".join(f"r{n},{','.join(row)}\n" for n, row in enumerate(rows))
    assert upper_triangle(read_text(tmp_path, "t.csv", text)) == [3]
    with pytest.raises(ValueError, match="nothing to skip, unless 0"):
        cabin.hamming(read_text(tmp_path, "t.csv", text), skip_missing=True)


@pytest.mark.parametrize(
    ("marks", "options"),
    [(["? (not found)", "? (failed)", "?"], {}), (["X", "I", "0"], {"alleles": True}), (["X", "LNF"], {})],
)
def test_marks_of_failed_calls(tmp_path, marks, options):
    alleles = calls(6, 9)
    text = profile(alleles, lambda _, allele: str(allele), marks, separator=";")
    assert_reads_as(read_text(tmp_path, "p.csv", text, **options), alleles)


@pytest.mark.parametrize("word", ["X", "failed", "n.d.", "new"])
def test_words_among_numbers_are_refused_when_skipping(tmp_path, word):
    alleles = calls(12, 9, failed=0.1)
    text = profile(alleles, lambda _, allele: str(allele), [word])
    with pytest.raises(ValueError, match=f"'{word}'.*missing"):
        cabin.hamming(read_text(tmp_path, "p.tsv", text), skip_missing=True)
    assert_reads_as(read_text(tmp_path, "p.tsv", text, missing=[word]), alleles)


def test_mlsts_full_report_equals_its_short_one(tmp_path):
    header, *rows = (CASES / "mlst_full.tsv").read_text().splitlines()
    short = "".join("\t".join([*row.split("\t")[:3], *row.split("\t")[-1].split(";")]) + "\n" for row in rows)
    joined = "".join(f"{header}\n{row}\n" for row in rows)
    expected = upper_triangle(read_text(tmp_path, "short.tsv", short), skip_missing=True)
    assert upper_triangle(read_text(tmp_path, "full.tsv", joined), skip_missing=True) == expected == [1, 4, 4]
    turned = "Run 7\n" + "".join("\t".join([*line.split("\t"), ""]) + "\n" for line in [header.lower(), *rows])
    assert upper_triangle(read_text(tmp_path, "turned.tsv", turned), skip_missing=True) == expected
    assert upper_triangle(read_text(tmp_path, "bare.tsv", "\n".join(rows)), skip_missing=True) == expected
    untyped = read_text(tmp_path, "more.tsv", joined + "d.fa\t-\t-\tNONE\t0\t\n")
    assert upper_triangle(untyped, skip_missing=True) == [1, 4, 0, 4, 0, 0]
