"""`cabin distances` with --query and --proportion, and what other programs make of our matrices and trees."""

from pathlib import Path

import dendropy
import numpy as np
import pandas as pd
import pytest
from Bio import Phylo

import cabin
from tests.helpers import truth
from tests.helpers.commands import EXACT, FRAME, NAMES, table

pytestmark = pytest.mark.filterwarnings("ignore:Under 75%")


@pytest.fixture
def parted(run):
    FRAME[:50].to_csv("old.csv")
    FRAME[50:].iloc[:, ::-1].to_csv("new.csv")


def test_a_line_for_each_new_row(run, parted):
    found = table(run("distances old.csv --query new.csv"), index_col=0)
    assert found.index.tolist() == NAMES[50:] and found.columns.tolist() == NAMES[:50]
    np.testing.assert_array_equal(found, EXACT[50:, :50])
    run("distances old.csv --query new.csv -o d.npy")
    np.testing.assert_array_equal(np.load("d.npy"), found)
    pairs = [[NAMES[50 + new], NAMES[old], d] for (new, old), d in np.ndenumerate(EXACT[50:, :50])]
    assert table(run("distances old.csv --query new.csv --long")).to_numpy().tolist() == pairs
    radius = int(np.median(found))
    close = table(run(f"distances old.csv --query new.csv --max-distance {radius}"))
    assert close.to_numpy().tolist() == [pair for pair in pairs if pair[2] <= radius]
    assert "square matrix" in run("distances old.csv --query new.csv --phylip", code=2).err


def test_new_rows_against_a_sketch_file(run, parted):
    run("sketch old.csv --sketcher parity --bits 4096 -o old")
    run("sketch new.csv --like old -o new")
    expected = cabin.load_sketches("new").distances(cabin.load_sketches("old"))
    for query in ("new", "new.csv"):
        np.testing.assert_allclose(table(run(f"distances old --query {query}"), index_col=0), expected, atol=0.006)


@pytest.mark.parametrize("n_columns", [6, 300])
@pytest.mark.parametrize("skips", [False, True])
def test_proportions(run, n_columns, skips):
    rng = np.random.default_rng(0)
    X = rng.integers(1, 5, (300, n_columns)) * (rng.random((300, n_columns)) < 0.7)
    X[3] = 0
    compared = (X > 0).astype(float) @ (X > 0).T if skips else np.full((300, 300), float(n_columns))
    expected = (truth.hamming_of_called(X) if skips else truth.hamming(X)) / np.where(compared, compared, np.nan)
    np.testing.assert_allclose(cabin.hamming(X, skip_missing=skips, proportion=True), expected, 1e-6)
    np.testing.assert_allclose(cabin.hamming(X[:9], X, skip_missing=skips, proportion=True), expected[:9], 1e-6)
    pd.DataFrame(X).replace(0, None).add_prefix("c").rename(index="r{}".format).rename_axis("id").to_csv("t.csv")
    flags = "t.csv --proportion " + ("--skip-missing" if skips else "--no-skip-missing")
    np.testing.assert_allclose(table(run(f"distances {flags}"), index_col=0), expected, atol=1e-6)
    assert len(table(run(f"distances {flags} --max-distance 0.71"))) == np.triu(expected <= 0.71, 1).sum()


def test_proportions_of_an_alignment_count_its_called_sites(run):
    Path("a.fa").write_text(">a\nACGTACGTAC\n>b\nACGTAC--TT\n>c\nNNNNNNGTNN\n")
    found = table(run("distances a.fa --proportion"), index_col=0).to_numpy()
    np.testing.assert_array_equal(found[np.triu_indices(3, 1)], [0.25, 0, np.nan])
    assert "Choose one" in run("distances a.fa --proportion --relative", code=2).err


def test_hashes_are_looked_up_in_an_index_and_a_sketch_file(run):
    Path("old.csv").write_text("id,hash\na,00ff00ff\nb,12345678\nc,ffffffff\n")
    Path("new.csv").write_text("id,hash\nq,00ff00fe\n")
    run("index old.csv --split hex -o index")
    run("sketch old.csv --split hex --sketcher parity --bits 4096 -o sketches")
    for stored in ("old.csv --split hex", "index", "sketches"):
        ((query, _, neighbour, distance),) = table(run(f"nearest {stored} --query new.csv -k 1")).to_numpy()
        assert (query, neighbour, round(distance)) == ("q", "a", 1)


def test_a_query_of_strings_is_read_as_the_first_file_was(run):
    Path("old.csv").write_text("file,ahash,dhash\na.jpg,ffd8e0c0,0000000f\nb.jpg,ffd8e0c1,0000000e\n")
    Path("new.csv").write_text("file,dhash,ahash\nn.jpg,0000000f,ffd8e0c0\n")
    assert run("distances old.csv --split hex --query new.csv").out.endswith("n.jpg\t0\t2\n")
    Path("old.txt").write_text("ACGTACGT\nACGTACGA\n")
    Path("new.txt").write_text("ACGTACGT\n")
    assert run("distances old.txt --split chars --query new.txt").out.endswith("0\t0\t1\n")


def test_an_index_that_skips_refuses_a_querys_odd_calls(run):
    Path("old.csv").write_text("id,l1,l2,l3\na,1,2,3\nb,1,4,5\n")
    Path("new.csv").write_text("id,l1,l2,l3\nn,1,X,3\n")
    run("index old.csv --skip-missing -o index")
    assert "'X'" in run("nearest index --query new.csv -k 1", code=2).err


AWKWARD = ["sample_0001_long", "a b", "it's", "x:1", "plain", "Köln_2"]


def test_others_read_our_tree(run):
    FRAME[:6].set_axis(pd.Index(AWKWARD, name="id")).to_csv("t.csv")
    run("link t.csv --thresholds 5 --tree t.nwk")
    tree = dendropy.Tree.get(data=Path("t.nwk").read_text("utf-8"), schema="newick")
    assert sorted(leaf.taxon.label for leaf in tree.leaf_node_iter()) == sorted(AWKWARD)
    with Path("t.nwk").open(encoding="utf-8") as file:
        assert sorted(leaf.name for leaf in Phylo.read(file, "newick").get_terminals()) == sorted(AWKWARD)


@pytest.mark.parametrize("names", [NAMES[:3], ["ten_letters", "sample_0001_long", "c"]])
def test_others_read_our_phylip_matrix(run, names):
    FRAME[:3].set_axis(pd.Index(names, name="id")).to_csv("t.csv")
    printed = run("distances t.csv --phylip -o t.phy")
    assert ("ten characters" in printed.err) == (names != NAMES[:3])
    with Path("t.phy").open() as file:
        assert next(file) == "3\n"
        options = {"is_first_row_column_names": False, "delimiter": " ", "skipinitialspace": True}
        matrix = dendropy.PhylogeneticDistanceMatrix.from_csv(file, **options)
    taxa = [matrix.taxon_namespace.get_taxon(name) for name in names]
    assert [[matrix(one, other) for other in taxa] for one in taxa] == EXACT[:3, :3].tolist()
    Path("infile").write_text(Path("t.phy").read_text())
    assert all("distance matrix" in run(f"distances {name}", code=2).err for name in ("t.phy", "infile"))
