import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cabin
from cabin.readers import text
from tests.helpers import truth
from tests.helpers.files import CASES, FIXTURES, outside_file, read_text

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
RNG = np.random.default_rng(0)
LETTERS = np.where(RNG.random((7, 150)) < 0.8, RNG.choice(list("ACGT"), 150), RNG.choice(list("ACGTN-R?"), (7, 150)))
SEQUENCES, NAMES = ["".join(row) for row in LETTERS], [f"sample_{n:03}" for n in range(7)]
CALLS = np.where(np.isin(LETTERS, list("ACGT")), LETTERS.view(np.uint32), 0)


def fasta(sequences=SEQUENCES, width=60):
    wrapped = ("\n".join(sequence[at : at + width] for at in range(0, len(sequence), width)) for sequence in sequences)
    return "".join(f">{name} a > b\n{lines}\n" for name, lines in zip(NAMES, wrapped, strict=False))


def phylip(gap, interleaved):
    pieces = [
        [" ".join(sequence[at : at + 10] for at in range(start, start + 50, 10)) for start in (0, 50, 100)]
        for sequence in SEQUENCES
    ]
    pieces = [[name + gap + first, *rest] for name, (first, *rest) in zip(NAMES, pieces, strict=True)]
    blocks = zip(*pieces, strict=True) if interleaved else pieces
    return " 7 150\n" + "\n\n".join(map("\n".join, blocks))


DOTTED = [SEQUENCES[0], *("".join(np.where(row == LETTERS[0], ".", row)) for row in LETTERS[1:])]
SAVED = {
    "wrapped": fasta(),
    "one line each": fasta(width=999),
    "lower case RNA": fasta([sequence.lower().replace("t", "u") for sequence in SEQUENCES]),
    "Windows": fasta().replace("\n", "\r\n").encode("utf-8-sig"),
    "comments and blank lines": ";made by a tool\n" + fasta().replace("\n>", "\n\n>")[:-1],
    "gzip": gzip.compress(fasta().encode()),
    "dots": fasta(DOTTED),
    "relaxed sequential": phylip("  ", False),
    "relaxed interleaved": phylip(" ", True),
    "strict sequential": phylip("", False),
    "strict interleaved": phylip("", True),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("chunk_bytes", [50, 500, 2**22])
def test_an_alignment_as_programs_write_it(tmp_path, monkeypatch, form, chunk_bytes):
    monkeypatch.setattr(text, "CHUNK_BYTES", chunk_bytes)
    data = read_text(tmp_path, "no_suffix", SAVED[form])
    assert data.row_names == NAMES and data.matrix.nnz < LETTERS.size / 4
    np.testing.assert_array_equal(cabin.hamming(data), truth.hamming_of_called(CALLS))
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=False), truth.hamming(CALLS))


@given(
    st.integers(1, 100).flatmap(
        lambda n: st.lists(st.text("AAAACGTacgtN-", min_size=n, max_size=n), min_size=2, max_size=7)
    )
)
def test_alignments_with_other_consensus_sequences_compare_rightly(tmp_path, sequences):
    calls = np.array([["N-ACGT".index(letter) for letter in sequence.upper()] for sequence in sequences]).clip(1) - 1
    parts = (sequences[:1], sequences[1:])
    one, rest = (read_text(tmp_path, "a.fa", fasta(part), alphabet="dna") for part in parts)
    np.testing.assert_array_equal(cabin.hamming(one, rest), truth.hamming_of_called(calls[:1], calls[1:]))
    found = cabin.Index(rest, skip_missing=False).nearest(one, 1)[0]
    assert found == truth.hamming(calls[:1], calls[1:]).min()


def test_sketches_of_alignments_share_a_consensus_or_refuse(tmp_path):
    whole, part = (read_text(tmp_path, "a.fa", fasta(sequences)) for sequences in (SEQUENCES, SEQUENCES[:1]))
    model = cabin.ParitySketch(512, skip_missing=False)
    sketches = model.fit_sketch(whole)
    for again in (model.sketch(part), sketches.sketch_like(part)):
        assert again.distances(sketches)[0, 0] == 0
    with pytest.raises(ValueError, match="sketch_like"):
        sketches.distances(cabin.ParitySketch(512, skip_missing=False).fit_sketch(part))
    with pytest.raises(ValueError, match="alignment of 150 sites"):
        cabin.hamming(whole, CALLS)
    stored = cabin.load_sketches(FIXTURES / "sketches_v2/alignment.cabin")
    np.testing.assert_array_equal(stored.sketch_like(cabin.read(CASES / "alignment.phy")).packed, stored.packed)


def test_other_alphabets(tmp_path):
    assert cabin.hamming(read_text(tmp_path, "p.fa", ">a\nMKNLE-X\n>b\nMRDLEQW\n"))[0, 1] == 2
    assert cabin.hamming(read_text(tmp_path, "m.phy", "2 5\na 0102?\nb 01111\n"))[0, 1] == 2


VCF = (CASES / "genotypes.vcf").read_text()


def test_a_genotype_is_its_alleles_in_any_order_and_ploidy(tmp_path):
    head = VCF[: VCF.index("1\t10")].replace("s1\ts2\ts3", "\t".join("abcdefg"))
    line = "1\t5\t.\tA\t{}\t.\t.\t.\tGT\t{}\n"
    one = read_text(
        tmp_path, "a.vcf", head + line.format("C,GT", "\t".join(["1/2", "|2|1", "1", "1/1", "0/1/1", "0/0", "./1"]))
    )
    classes = np.array([[1], [1], [2], [2], [3], [4], [0]])
    np.testing.assert_array_equal(cabin.hamming(one), truth.hamming_of_called(classes))
    content = head + line.format("gt,c", "\t".join(["1/2", "2|1", "2", "2/2", "0/2/2", "0/0", "."]))
    other = read_text(tmp_path, "b.vcf.gz", gzip.compress(content.encode()))
    np.testing.assert_array_equal(cabin.hamming(one, other, skip_missing=False), truth.hamming(classes))
    with pytest.raises(ValueError, match="same sites"):
        cabin.hamming(one, read_text(tmp_path, "c.vcf", content.replace("1\t5", "1\t6")))


def test_the_vcf_of_ancestry_agrees_with_a_plain_reading():
    path = outside_file("../genomes/seldin.1kg.vcf.gz")
    with gzip.open(path, "rt") as file:
        cells = pd.DataFrame(line.split()[9:] for line in file if line[0] != "#")
    calls = cells.map(lambda cell: "/".join(sorted(cell.split("|")))).to_numpy().T
    np.testing.assert_array_equal(cabin.hamming(cabin.read(path))[:20], truth.hamming(calls[:20], calls))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.fa", fasta()[:-9], "'sample_006.*' has 142 sites.*not aligned"),
        ("a.fa", fasta().replace("\n>sample_003", "A\n>sample_003"), "'sample_002.*' has 151"),
        ("a.fa", ">a\nACGT\n>b\nAC!T\n", "'b' has '!' at site 3"),
        ("a.fa", ">a\n>b\nACGT\n", "'a' is empty"),
        ("a.fa", "ACGT\n>b\nACGT\n", "line 1.*starts with >"),
        ("a.phy", "3 4\na ACGT\nb ACGT\n", "3 sequences.*there are 2"),
        ("a.phy", "2 4\na ACGT\nb ACG\n", "'b' has 3"),
        ("a.phy", "999999999 999999999\na ACGT\n", "limits"),
        ("a.phy", "2\na 0 1\nb 1 0\n", "distance matrix"),
        ("a.vcf", VCF[:-5], "line 7.*cut short"),
        ("a.vcf", VCF.replace("0/2", "0/3"), "line 6.*beyond its ALT"),
        ("a.vcf", VCF.replace("\tGT", "\tDP").replace("DP:", "GQ:"), "no sites with genotypes"),
        ("a.vcf", VCF.replace("\tFORMAT\ts1\ts2\ts3", ""), "no samples"),
        ("a.vcf", VCF[: VCF.index("1\t10")], "no sites"),
    ],
)
def test_damage(tmp_path, name, content, message):
    with pytest.raises(cabin.ReadError, match=message):
        read_text(tmp_path, name, content)


def test_spaces_at_the_ends_of_a_vcfs_lines_are_passed_over(tmp_path):
    padded = read_text(tmp_path, "padded.vcf", (CASES / "genotypes.vcf").read_text().replace("\n", "  \n") + " \n")
    assert cabin.hamming(padded).tolist() == [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
