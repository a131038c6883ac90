import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cabin
from cabin.readers import reader, text
from tests.helpers import truth
from tests.helpers.commands import table
from tests.helpers.files import CASES, outside_file

X = truth.families(90, 200, 8, failing=0.02)
FRAME = pd.DataFrame(X, [f"s{n}" for n in range(90)]).add_prefix("locus").rename_axis("FILE")
SKIPPED = truth.hamming_of_called(X)


@pytest.fixture(autouse=True)
def profiles(run):
    FRAME.replace(0, "LNF").to_csv("p.tsv", sep="\t")
    shutil.copy(CASES / "alignment.fasta", "a.fasta")


def test_distances_and_neighbours_skip(run, monkeypatch):
    monkeypatch.setattr(reader, "BATCH_ROWS", 7)
    monkeypatch.setattr(text, "CHUNK_BYTES", 4000)
    np.testing.assert_array_equal(table(run("distances p.tsv"), index_col=0), SKIPPED)
    np.testing.assert_array_equal(table(run("distances p.tsv --no-skip-missing"), index_col=0), truth.hamming(X))
    pairs = table(run("distances p.tsv --max-distance 6")).to_numpy().tolist()
    assert pairs == [[f"s{a}", f"s{b}", SKIPPED[a, b]] for a, b in np.argwhere(np.triu(SKIPPED <= 6, 1))]
    FRAME.iloc[:3, ::-1].to_csv("q.csv")
    found = table(run("nearest p.tsv --query q.csv -k 4"))
    assert found.distance.tolist() == np.sort(SKIPPED[:3])[:, :4].ravel().tolist()
    assert "Warning" not in run("nearest p.tsv --no-skip-missing").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sketch p.tsv -o s", "--no-skip-missing"),
        ("index p.tsv --bits 64 -o s", "--no-skip-missing"),
        ("cluster p.tsv --sketcher parity", "--no-skip-missing"),
        ("nearest p.tsv --skip-missing --bits 64", "cannot skip"),
        ("distances p.tsv --skip-missing --bits 64", "cannot skip"),
        ("distances a.fasta --sketcher parity", "--no-skip-missing"),
        ("nearest a.fasta --bits 64", "--no-skip-missing"),
        ("distances p.tsv --min-called 90", "share from 0 to 1"),
        ("distances p.tsv --phylip --long", "square"),
        ("nearest p.tsv --query a.fasta", "alignment of 10 sites"),
        ("link p.tsv --thresholds 3 --skip-missing --previous data.csv", "what `cabin link` wrote"),
        ("link p.tsv --thresholds 3 --skip-missing --tree p.tsv", "would be lost"),
    ],
)
def test_refusals(run, line, message):
    assert re.search(message, run(line, code=2).err)


def test_a_sketch_file_cannot_skip_or_link(run):
    run("sketch a.fasta --no-skip-missing -o stored")
    for line in ("nearest stored --skip-missing", "link stored --thresholds 1"):
        assert "needs the data itself" in run(line, code=2).err


def test_rows_that_lack_much(run):
    Path("t.csv").write_text("a,b,c,d\nx,p,k,u\n,,,u\ny,q,l,u\ny,q,,u\n")
    assert re.search(r"1 \(25%\).*--min-called", run("distances t.csv --header --skip-missing").err)
    printed = run("distances t.csv --header --skip-missing --min-called 0.75")
    assert printed.out == "\t0\t2\t3\n0\t0\t3\t2\n2\t3\t0\t0\n3\t2\t0\t0\n" and "left out 1 of 4" in printed.err
    assert table(run("link a.fasta --thresholds 0 --min-called 0.9")).row.tolist() == ["one", "two", "four"]


@pytest.mark.parametrize("sketch", [cabin.sketch, lambda data, **options: cabin.Cabin(**options).fit_sketch(data)])
@pytest.mark.filterwarnings("ignore:These sketches cannot tell")
def test_missing_calls_are_sketched_only_if_the_user_lets_them_count(sketch):
    data = cabin.read("p.tsv")
    with pytest.raises(ValueError, match="skip_missing=False"):
        sketch(data)
    sketches = sketch(data, skip_missing=False)
    np.testing.assert_array_equal(sketches.sketch_like(data).packed, sketches.packed)


def test_the_trial_judges_sketches_by_the_distance_that_they_estimate(run):
    letters = np.where(X == 0, "N", np.array(list("ACGT"))[X % 4])[:19]
    Path("b.fasta").write_text("".join(f">s{n}\n{''.join(row)}\n" for n, row in enumerate(letters)))
    unskipped = (letters[:, None] != letters).sum() / (19 * 18)
    assert f"They are {unskipped:,.1f} apart on average" in run("info b.fasta").out


def test_groups_of_unnamed_rows_are_not_matched_if_the_rows_have_moved(run):
    np.save("old.npy", X)
    np.save("moved.npy", X[::-1])
    run("link old.npy --thresholds 30 -o old.tsv")
    assert "matched by position" in run("link moved.npy --thresholds 30 --previous old.tsv", code=2).err


def test_clusters_of_genotypes_are_described_by_their_bases(run):
    head = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\td\n"
    Path("g.vcf").write_text(head + "1\t5\t.\tT\tG\t.\t.\t.\tGT\t0/1\t1|0\t1/1\t1/1\n")
    said = run("cluster g.vcf -k 2 --exact").err
    assert "1:5:T = G/T (100% against 0%)" in said and "1:5:T = G/G (100% against 0%)" in said


def test_phylip(run):
    Path("t.csv").write_text("id,a,b\nshort,x,p\nlong (and odd) name,y,p\n")
    assert run("distances t.csv --phylip").out == "2\nshort      0 1\nlong__and_odd__name 1 0\n"


def test_link_with_and_without_a_tree(run):
    printed = run("link p.tsv --thresholds 7,2 --skip-missing")
    assert run("link p.tsv --thresholds 7,2 --skip-missing --tree t.nwk").out == printed.out
    found = table(printed, index_col="row")
    assert (found.columns.tolist(), found.index.tolist()) == (["7", "2"], FRAME.index.tolist())
    np.testing.assert_array_equal(found, cabin.SingleLinkage([7, 2], skip_missing=True).fit(X).labels_ + 1)
    assert sorted(re.findall(r"s\d+", Path("t.nwk").read_text())) == sorted(FRAME.index)


def test_groups_keep_their_names(run):
    def link(rows, flags):
        Path("t.csv").write_text("id,a,b,c,d\n" + "".join(f"{name},{','.join(cells)}\n" for name, cells in rows))
        return run(f"link t.csv --thresholds 1 {flags}")

    rows = [("=p", "aaaa"), ("q", "aaab"), ("r", "zzzz"), ("s", "abbb")]
    link(rows, "-o first.tsv")
    printed = link([("bridge", "aabb"), *rows[::-1]], "--previous first.tsv -o second.tsv")
    assert Path("second.tsv").read_text() == "row\t1\nbridge\t1\ns\t1\nr\t2\nq\t1\n'=p\t1\n"
    assert "merged into group 1: 3." in printed.err
    # The name that the merge retired is not given again.
    assert link([*rows, ("bridge", "aabb"), ("new", "mmmm")], "--previous second.tsv").out.endswith("new\t6\n")
    assert "group 1 split" in link(rows, "--previous second.tsv").err


def test_listeria_equals_the_published_matrix(run):
    published = pd.read_csv(outside_file("../genomes/listeria_distances.tsv.gz"), sep="\t", index_col=0)
    profiles = pd.read_csv(outside_file("../genomes/listeria_alleles.tsv.gz"), sep="\t", index_col=0)
    profiles.loc[published.index].to_csv("l.tsv", sep="\t")
    np.testing.assert_array_equal(table(run("distances l.tsv --skip-missing"), index_col=0), published)
    assert len(table(run("distances l.tsv --skip-missing --max-distance 7"))) == 1851
    assert table(run("link l.tsv --skip-missing --thresholds 4,7,15"), index_col=0).nunique().tolist() == [
        556,
        484,
        345,
    ]


def test_listeria_needs_no_flag(run):
    path = outside_file("../genomes/listeria_alleles.tsv.gz")
    assert len(table(run(f"distances {path} --max-distance 7"))) == 1858
    assert table(run(f"link {path} --threshold 7"))["7"].nunique() == 485
    assert table(run(f"link {path} --threshold 7 --min-called 0.95"))["7"].nunique() == 484
    assert cabin.SingleLinkage(7, min_called=0.95).fit(cabin.read(path)).n_clusters_ == 484
    assert cabin.SingleLinkage(7).fit(cabin.read(path, min_called=0.95)).n_clusters_ == 484


@pytest.mark.filterwarnings("ignore:Under 75%")
def test_yersinia():
    data = cabin.read(outside_file("../genomes/yersinia.profile.gz"))
    assert cabin.hamming(data, skip_missing=True).sum(dtype=np.int64) == 2 * 11_598_938_883
    assert cabin.SingleLinkage([5, 10, 50], min_called=0).fit(data).n_clusters_.tolist() == [2137, 1789, 834]


def test_sars_cov_2():
    data = cabin.read(outside_file("../genomes/sars_cov_2.fasta.gz"))
    assert data.matrix.shape == (8284, 29903)
    assert cabin.hamming(data)[0, :4].tolist() == [0, 7, 7, 8]
