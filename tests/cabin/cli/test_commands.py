import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import cabin
from cabin.data import sampling
from cabin.readers import reader, text
from experiments.datasets.data import Data
from experiments.datasets.prepare import prepare
from tests.helpers import truth
from tests.helpers.commands import EXACT, FRAME, NAMES, PROFILES, table
from tests.helpers.harness import request_for


def test_distances_in_every_form(run):
    printed = run("distances data.csv --exact")
    assert "'id' holds row names" in printed.err
    pd.testing.assert_frame_equal(table(printed, index_col=0), pd.DataFrame(EXACT, NAMES, NAMES), check_dtype=False)
    run("distances data.csv --sketcher cabin --bits 500 --seed 3 -o d.npy --plot d.png")
    estimates = cabin.Cabin(500, 3, reference="mode").fit_sketch(FRAME).distances()
    np.testing.assert_array_equal(np.load("d.npy"), estimates)
    assert len(Image.open("d.png").getcolors(10**6)) > 20
    np.testing.assert_allclose(
        table(run("distances data.csv --sketcher cabin --bits 500 --seed 3"), index_col=0), estimates, atol=0.0051
    )
    for flags, expected, limit in (
        ("--exact --long", EXACT, 999),
        ("--max-distance 6", EXACT, 6),
        ("--sketcher cabin --bits 500 --seed 3 --max-distance 6", estimates, 6),
    ):
        pairs = [[NAMES[a], NAMES[b]] for a, b in np.argwhere(np.triu(expected <= limit, 1))]
        assert table(run(f"distances data.csv {flags}"))[["row", "other"]].to_numpy().tolist() == pairs


@pytest.mark.parametrize("sketcher", ["cabin", "calibrated", "parity"])
def test_new_rows_compare_with_an_old_file(run, sketcher):
    FRAME.iloc[7:8, ::-1].to_csv("new.csv", sep=";")
    run(f"sketch data.csv -o old --sketcher {sketcher}")
    run("sketch new.csv -o new --like old")
    old, new = cabin.load_sketches("old"), cabin.load_sketches("new")
    assert (new.row_names.tolist(), new.packed.tolist()) == (["s7"], old.packed[7:8].tolist())
    found = [
        run(f"nearest {line} -k 3").out
        for line in ("old --query new", "old --query new.csv", f"data.csv --query new.csv --sketcher {sketcher}")
    ]
    assert found[0] == found[1] == found[2]
    assert run("distances old").out == run(f"distances data.csv --sketcher {sketcher}").out
    assert sketcher in run("info old").out
    assert table(run("cluster old -k 3"))["cluster"].nunique() == 3


@pytest.mark.parametrize("flags", ["", "--exact", "--rerank --sketcher parity", "--rerank --sketcher auto"])
def test_nearest_by_true_distance(run, flags):
    found, others = table(run(f"nearest data.csv -k 4 {flags}")), EXACT + 999 * np.eye(60, dtype=int)
    assert found["neighbour"].tolist() == [NAMES[n] for n in np.argsort(others, kind="stable")[:, :4].ravel()]
    assert found["distance"].tolist() == np.sort(others)[:, :4].ravel().tolist()


def test_the_harness_reads_the_same_files(run, tmp_path):
    request = request_for("+exp=rmse", "dataset=file", "dataset.path=data.csv", "dataset.label_column=locus0")
    data = Data.load(prepare(request.dataset, tmp_path, tmp_path).parsed)
    np.testing.assert_array_equal(cabin.hamming(data.matrix), truth.hamming(PROFILES[:, 1:]))
    assert len(data.labels) == 60


def test_a_big_file_is_fitted_on_a_sample_and_streamed(run, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_VALUES", 2000)
    monkeypatch.setattr(text, "CHUNK_BYTES", 5000)
    monkeypatch.setattr(reader, "BATCH_ROWS", 20)
    truth.write_docword(tmp_path / "docword.big", corpus.matrix.toarray())
    assert "Fitted on a random" in run("sketch docword.big --sketcher cabin -o big").err
    stored = cabin.load_sketches("big")
    np.testing.assert_array_equal(stored.packed, cabin.Cabin(stored.n_bits).fit_sketch(corpus.matrix).packed)
    printed = run("info docword.big").out
    assert "300 rows × 500 columns" in printed and f"{corpus.matrix.nnz:,} values" in printed
    assert "Recommended: calibrated" in printed


def test_names_stay_text(run):
    FRAME[:3].set_axis(pd.Index(["=1+1", "a\tb", 'say "x"'], name="id")).to_csv("names.csv")
    assert table(run("distances names.csv"), index_col=0).index.tolist() == ["'=1+1", "a\tb", 'say "x"']


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info absent.csv", "does not exist"),
        ("sketch data.csv -o data.csv", "would be lost"),
        ("sketch data.csv -o no/folder", "folder that exists"),
        ("sketch cut.csv -o old", "line 61"),
        ("distances old --exact", "needs the data itself"),
        ("sketch data.csv -o new --like old --bits 99", "sketched with --bits"),
        ("nearest old --query other.csv", "columns differ"),
        ("cluster data.csv -k 61", "too few"),
    ],
)
def test_errors_name_the_cause_and_lose_nothing(run, tmp_path, line, message):
    run("sketch data.csv -o old")
    (tmp_path / "cut.csv").write_text(FRAME.to_csv()[:-50])
    FRAME.iloc[:, 1:].to_csv("other.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    printed = run(line, code=2)
    assert message in printed.err and not printed.out
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_quiet_on_a_closed_pipe(tmp_path, corpus):
    path = truth.write_docword(tmp_path / "docword.rows", corpus.matrix.toarray())
    command = [sys.executable, "-m", "cabin", "distances", path, "--exact", "--long"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"row\tother\tdistance\n"
        process.stdout.close()
        said = [line for line in process.stderr if not line.startswith(b"Compiling")]
        assert (len(said), process.wait()) == (1, 0)
