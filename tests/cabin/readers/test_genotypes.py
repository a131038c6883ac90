"""PLINK's files and VCF's harder lines, against distances worked out from the genotypes themselves."""

import gzip
import io

import numpy as np
import pytest
from Bio import bgzf

import cabin
from cabin.readers import text
from tests.helpers import truth
from tests.helpers.files import read_text, upper_triangle

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")
RNG = np.random.default_rng(0)
# People, variants and chromosomes.
ALLELES, IS_CALLED = RNG.integers(3, size=(6, 20, 2)), RNG.random((6, 20)) > 0.15
NAMES = [f"p{n}" for n in range(6)]
EXPECTED = truth.hamming_of_called((1 + 3 * ALLELES.min(2) + ALLELES.max(2)) * IS_CALLED)


def person(n):
    return [f"family{n // 2}", NAMES[n], "0", NAMES[n - 1], str(1 + n % 2), str([-9, 1, 2][n % 3])]


def ped(within=" ", between=" ", letters="ACG"):
    calls = np.where(IS_CALLED[:, :, None], np.array(list(letters))[ALLELES], "0")
    return "".join(between.join([*person(n), *map(within.join, own)]) + "\n" for n, own in enumerate(calls))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ped", ped()),
        ("a.ped", ped(between="\t", letters="123")),
        ("a.ped", ped(within="")),
        ("a.ped.gz", gzip.compress(ped().encode())),
        ("no_suffix", ped()),
        ("no_suffix", ped(letters="123")),
        ("a.ped", ped(letters=["17", "25", "38"])),
    ],
    ids=["plain", "tabs", "joined", "gzip", "no suffix", "digits", "repeats"],
)
def test_ped(tmp_path, name, content):
    data = read_text(tmp_path, name, content)
    assert data.row_names == NAMES
    np.testing.assert_array_equal(cabin.hamming(data, skip_missing=True), EXPECTED)


def test_a_map_file_names_the_variants_and_must_fit(tmp_path):
    (tmp_path / "a.map").write_text("".join(f"1 rs{n} 0 {n}\n" for n in range(20)))
    assert read_text(tmp_path, "a.ped", ped()).column_names == [f"rs{n}" for n in range(20)]
    (tmp_path / "a.map").write_text("1 rs1 0 1\n")
    with pytest.raises(cabin.ReadError, match="20 variants"):
        cabin.read(tmp_path / "a.ped")


@pytest.mark.parametrize("separator", [" ", "\t"])
@pytest.mark.parametrize("with_het", [False, True])
def test_raw(tmp_path, separator, with_het):
    dosages = (ALLELES > 0).sum(2)
    kinds = [("A", dosages), ("HET", dosages % 2)][: 1 + with_het]
    lines = [["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE", *(f"rs{v}_{k}" for v in range(20) for k, _ in kinds)]]
    for n in range(6):
        lines += [person(n) + [str(of[n, v]) if IS_CALLED[n, v] else "NA" for v in range(20) for _, of in kinds]]
    data = read_text(tmp_path, "a.raw", "".join(separator.join(cells) + "\n" for cells in lines))
    assert data.row_names == NAMES
    np.testing.assert_array_equal(
        cabin.hamming(data, skip_missing=True), truth.hamming_of_called((dosages + 1) * IS_CALLED)
    )


def test_a_bed_file_is_named(tmp_path):
    with pytest.raises(cabin.ReadError, match=r"PLINK \.bed.*plink2"):
        read_text(tmp_path, "a.bed", b"\x6c\x1b\x01\xff\x00\x0b")


def vcf(sites, n_samples=3):
    """Each site is (position, ALT, its samples' fields), and may end with a FORMAT."""
    lines = ["##fileformat=VCFv4.3", "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT " + " ".join(NAMES[:n_samples])]
    lines += [f"1 {at} . A {alt} . . . {[*kind, 'GT'][0]} {calls}" for at, alt, calls, *kind in sites]
    return "".join(line.replace(" ", "\t") + "\n" for line in lines)


@pytest.mark.parametrize("other_allele", ["0", "."])
@pytest.mark.parametrize("chunk_bytes", [2**22, 64])
def test_split_sites_equal_whole_ones(tmp_path, other_allele, chunk_bytes, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", chunk_bytes)

    def calls(variant, spell):
        genotypes = zip(ALLELES[:, variant], IS_CALLED[:, variant], strict=True)
        return " ".join("|".join(map(spell, pair)) if is_called else "./." for pair, is_called in genotypes)

    whole = read_text(tmp_path, "whole.vcf", vcf([(v + 1, "C,G", calls(v, str)) for v in range(20)], 6))
    ways = [("C", ["0", "1", other_allele]), ("G", ["0", other_allele, "1"])]
    lines = [(v + 1, alt, calls(v, spelled.__getitem__)) for v in range(20) for alt, spelled in ways]
    split = read_text(tmp_path, "split.vcf", vcf(lines, 6))
    for pair in ((whole,), (split,), (whole, split)):
        np.testing.assert_array_equal(cabin.hamming(*pair), EXPECTED)


@pytest.mark.parametrize(
    ("sites", "expected"),
    [
        ([(1, "C,*", "0/0 1/1 2/2")], [1, 0, 0]),
        ([(1, "n,C", "0/0 2/2 0/1")], [1, 0, 0]),
        ([(1, "C,<NON_REF>", "0/0 1/1 0/2")], [1, 0, 0]),
        ([(1, "<DEL>,<DEL>", "1/1 2/2 1/1")], [1, 0, 1]),
        ([(1, "<DEL>", "1/1 0/0 1/1"), (1, "<DEL>", "0/0 1/1 0/0")], [1, 0, 1]),
        ([(1, "C", "3 4 5", "DP"), (2, "C", "0/0 0/1 0/0")], [1, 0, 1]),
        ([(1, "C", "0/0:0 1/1:9 0/0:10", "GT:DP")], [0, 0, 1]),
        ([(1, "C", "0/0:0,0:0:9 1/1 0/0:0,0:.:0", "GT:AD:DP:GQ")], [0, 0, 1]),
        # The first sample cannot have four alleles, and a repeated line says nothing new.
        ([(1, "C", "1/1 0/0 0/0"), (1, "G", "1/1 0/0 0/1")], [0, 0, 1]),
        ([(1, "C", "1/1 0/0 0/1"), (1, "C", "1/1 0/0 0/1")], [1, 1, 1]),
        ([(1, "C", ". . .", "."), (2, "C", "0/0 0/1 0/0")], [1, 0, 1]),
    ],
)
def test_harder_sites(tmp_path, sites, expected):
    assert upper_triangle(read_text(tmp_path, "a.vcf", vcf([*sites, (9, "T", "0/0 0/0 0/0")]))) == expected


def test_missing_calls_with_no_call_of_the_reference_are_refused(tmp_path):
    merged = read_text(tmp_path, "a.vcf", vcf([(1, "C", "1/1 ./. ./."), (2, "G", "./. 1/1 1/1")]))
    for use in (cabin.hamming, cabin.Index, cabin.SingleLinkage().fit):
        with pytest.raises(ValueError, match=r"missing-to-ref.*skip_missing=False"):
            use(merged)
    assert upper_triangle(merged, skip_missing=False) == [2, 2, 0]


def test_a_file_without_genotypes_is_refused(tmp_path):
    with pytest.raises(cabin.ReadError, match="no sites with genotypes"):
        read_text(tmp_path, "a.vcf", vcf([(1, "C", "3 4 5", "DP")]))


@pytest.mark.parametrize(
    ("name", "content"), [("a.vcf.gz", vcf([(1, "C", "0/0 0/1 1/1")])), ("a.fa.gz", ">a\nAC\n>b\nAG\n>c\nTT\n")]
)
def test_bgzip_needs_its_last_block(tmp_path, name, content):
    with bgzf.BgzfWriter(tmp_path / name) as file:
        file.write(content)
    whole = (tmp_path / name).read_bytes()
    assert cabin.read(tmp_path / name).matrix.shape[0] == 3
    *_, (last_start, *_) = bgzf.BgzfBlocks(io.BytesIO(whole))
    with pytest.raises(cabin.ReadError, match="cut short"):
        read_text(tmp_path, name, whole[:last_start])
