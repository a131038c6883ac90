"""Packed bits, and strings that are split, against SciPy and Python's own count of bits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import cabin
from tests.helpers.files import read_text, upper_triangle


def differing(A, B):
    return np.rint(cdist(A, B, "hamming") * A.shape[1])


@given(st.integers(1, 300), st.integers(1, 600), st.sampled_from([0.02, 0.5, 0.98]), st.integers(0, 9))
def test_distances_and_neighbours(n_bits, n_rows, density, seed):
    X = np.random.default_rng(seed).random((n_rows + 3, n_bits)) < density
    rows, queries = (cabin.Bits(np.packbits(part, axis=1), n_bits) for part in (X[3:], X[:3]))
    expected, k = differing(X[:3], X[3:]), min(5, n_rows)
    np.testing.assert_array_equal(cabin.hamming(queries, rows), expected)
    np.testing.assert_array_equal(cabin.hamming(X[:3], rows), expected)
    np.testing.assert_array_equal(cabin.hamming(queries, X[3:]), expected)
    np.testing.assert_allclose(cabin.hamming(queries, rows, proportion=True), expected / n_bits, 1e-6)
    np.testing.assert_allclose(cabin.hamming(queries, rows, relative=True), cabin.hamming(X[:3], X[3:], relative=True))
    found = cabin.Index(rows).nearest(queries, k)
    np.testing.assert_array_equal(found.indices, np.argsort(expected, kind="stable")[:, :k])


def test_bits_go_wherever_data_does(tmp_path):
    X = np.random.default_rng(0).random((60, 64)) < np.repeat([[0.1], [0.9]], 30, axis=0)
    bits, expected = cabin.Bits(np.packbits(X, axis=1)), differing(X, X)
    index = cabin.Index(cabin.Bits(bits.packed[:40]), recall=0.9)
    index.add(cabin.Bits(bits.packed[40:]))
    index.save(tmp_path / "saved")
    for searched in (index, cabin.Index.load(tmp_path / "saved")):
        np.testing.assert_array_equal(searched.nearest(bits, 4).distances, np.sort(expected)[:, :4])
        assert list(map(len, searched.within(bits, radius=12).indices)) == (expected <= 12).sum(1).tolist()
    for model in (cabin.KModes(2), cabin.SingleLinkage(threshold=22), cabin.SpectralClustering(2)):
        np.testing.assert_array_equal(model.fit(bits).labels_ == model.labels_[0], np.arange(60) < 30)
    np.testing.assert_array_equal(cabin.sketch(bits, "parity").packed, cabin.sketch(X, "parity").packed)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cabin.Bits(np.ones((2, 2), np.uint64)), "uint8"),
        (lambda: cabin.Bits(np.ones(8, np.uint8)), "2D"),
        (lambda: cabin.Bits(np.ones((2, 1), np.uint8), 7), "spare bits"),
        (lambda: cabin.hamming(*(cabin.Bits(np.ones((2, n), np.uint8)) for n in (1, 2))), "columns"),
        (lambda: cabin.hamming(cabin.Bits(np.ones((2, 1), np.uint8)), np.full((2, 8), 3)), "Only 0s and 1s"),
    ],
)
def test_what_is_not_bits_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


NUMBERS = [0x00FF00FF12345678, 0x00FF00FF12345679, 0x1234567812345678, 0x0000000000001E10]
BY_BITS = [(a ^ b).bit_count() for at, a in enumerate(NUMBERS) for b in NUMBERS[at + 1 :]]
WORDS = ["karolin", "kathrin", "kerstin", "karölin"]


@pytest.mark.parametrize(
    ("split", "strings", "expected"),
    [
        ("hex", [f"{n:016x}" for n in NUMBERS], BY_BITS),
        ("hex", [f"0x{n:016X}" for n in NUMBERS], BY_BITS),
        ("bits", [f"{n:064b}" for n in NUMBERS], BY_BITS),
        ("chars", [f"{n:064b}" for n in NUMBERS], BY_BITS),
        ("chars", WORDS, [3, 3, 1, 4, 3, 3]),
    ],
)
@pytest.mark.parametrize("form", ["{1}", "hash\n{1}", "file{0}.jpg,{1}", "id,hash\nf{0},{1}", "{1}  f{0}.png"])
def test_strings(tmp_path, split, strings, expected, form):
    *header, line = form.split("\n")
    text = "\n".join([*header, *(line.format(*pair) for pair in enumerate(strings))])
    data = read_text(tmp_path, "s.txt", text, split=split)
    assert upper_triangle(data) == upper_triangle(data, skip_missing=True) == expected
    assert (data.row_names is not None) == ("{0}" in form)
    assert upper_triangle(cabin.read(tmp_path / "s.txt")) == expected


@pytest.mark.parametrize(
    ("text", "split", "message"),
    [
        ("0xff\n0x1ff\n0x2ff\n", "hex", "equally long"),
        ("0101\n0121\n0011\n", "bits", "0121"),
        ("ab\ncd\n", "words", "chars"),
    ],
)
def test_strings_that_cannot_be_split(tmp_path, text, split, message):
    with pytest.raises(cabin.ReadError, match=message):
        read_text(tmp_path, "s.txt", text, split=split)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AAAA\nCCCC\nCCGG\n", [4, 4, 2]),
        ("你好世界\n再见朋友\n再见同学\n", [4, 4, 2]),
        ("#..#\n.##.\n#...\n", [4, 1, 3]),
        ("sequence\nACGTACGT\nACGTACGA\n", [1]),
        ("foo bar\nfoo baz\nfox bar\n", [1, 1, 2]),
        ("barcode,sample\nACGTACGT,S1\nACGTACGA,S2\nTCGTACGA,S3\n", [1, 2, 1]),
        ("i7,i5\nACGTACGT,TTGGCC\nACGTACGA,TTGGCA\nTCGTACGA,ATGGCA\n", [2, 4, 2]),
        ("s001,ACGT\ns002,ACGA\n", [1]),
    ],
)
def test_no_string_is_taken_for_a_header_or_a_name(tmp_path, text, expected):
    assert upper_triangle(read_text(tmp_path, "s.txt", text, split="chars")) == expected


def test_an_ordinary_table_is_not_split(tmp_path):
    assert upper_triangle(read_text(tmp_path, "t.csv", "id,city\n1,Rome\n2,Rome\n3,Oslo\n4,Oslo\n")) == [
        0,
        1,
        1,
        1,
        1,
        0,
    ]
