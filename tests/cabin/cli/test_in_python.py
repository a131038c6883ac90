"""Python reaches what the commands do, and gets their answers."""

import io
import pickle
import re
import sys
from pathlib import Path

import pandas as pd
import pytest
import scipy.sparse as sp

import cabin
from cabin.data import sampling
from cabin.readers import reader
from tests.helpers import truth
from tests.helpers.commands import FRAME, NAMES, table
from tests.helpers.files import CASES, NOT_ONE_SAMPLE_A_ROW

pytestmark = pytest.mark.filterwarnings("ignore:These sketches cannot tell")
SURVEY = pd.DataFrame({"pet": ["cat"] * 6 + ["dog"] * 4, "home": ["flat"] * 6 + ["farm", "farm", "farm", None]})


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("", {}),
        ("--sketcher auto", {"sketcher": "auto"}),
        ("--sketcher calibrated --bits 200 --seed 3", {"sketcher": "calibrated", "n_bits": 200, "seed": 3}),
        ("--sketcher parity", {"sketcher": "parity"}),
        ("--reference none", {"reference": "none"}),
    ],
)
def test_sketch_gives_the_commands_bits(run, flags, arguments):
    run(f"sketch data.csv -o theirs {flags}")
    stored = cabin.load_sketches("theirs")
    for data in ("data.csv", cabin.read("data.csv"), FRAME):
        made = cabin.sketch(data, **arguments)
        assert (made.recipe, made.row_names.tolist()) == (stored.recipe, NAMES) and (made.packed == stored.packed).all()
    assert len(cabin.sketch("data.csv", output="ours", **arguments)) == 60
    assert Path("ours").read_bytes() == Path("theirs").read_bytes()


def test_data_in_memory_is_fitted_on_the_same_sample_as_its_file(run, corpus, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_VALUES", 2000)
    monkeypatch.setattr(reader, "BATCH_ROWS", 20)
    sp.save_npz("big.npz", corpus.matrix)
    assert "Fitted on a random" in run("sketch big.npz -o big --sketcher calibrated").err
    assert (cabin.sketch(corpus.matrix, "calibrated").packed == cabin.load_sketches("big").packed).all()


def test_sketch_follows_stored_sketches_and_refuses_other_wishes(run):
    run("sketch data.csv -o old --sketcher calibrated --drop locus3")
    FRAME[7:9].to_csv("new.csv")
    assert (cabin.sketch("new.csv", like="old").packed == cabin.load_sketches("old").packed[7:9]).all()
    for arguments, message in [
        ({"like": "old", "seed": 4}, "sketched with seed=0"),
        ({"sketcher": "best"}, "Choose from: auto, cabin"),
        ({"output": "new.csv"}, "would be lost"),
    ]:
        with pytest.raises(ValueError, match=message):
            cabin.sketch("new.csv", **arguments)
    with pytest.raises(TypeError, match="need a path"):
        cabin.sketch(FRAME, header=False)


def test_recommend_is_what_info_advises(run, text):
    sp.save_npz("text.npz", text[:300])
    advice, printed = cabin.recommend(text[:300]), run("info text.npz").out
    assert str(advice) in printed and f"--sketcher {advice.sketcher} --bits {advice.n_bits} " in printed
    assert advice.trial.equals(cabin.recommend("text.npz").trial) and advice.n_bits < advice.row_bits
    assert cabin.sketch("text.npz", "auto").n_bits == advice.n_bits
    assert advice.trial.set_index(["sketcher", "n_bits"]).loc[(advice.sketcher, advice.n_bits), "rmse"] == advice.rmse


def test_neighbours_have_the_names_that_the_command_prints(run):
    FRAME[:5].rename(index=str.upper).to_csv("new.csv")
    index, sketches = cabin.Index(cabin.read("data.csv")), cabin.sketch("data.csv", "parity")
    for line, found in [
        ("data.csv", index.nearest(k=3)),
        ("data.csv --query new.csv", pickle.loads(pickle.dumps(index.nearest(cabin.read("new.csv"), 3)))),
        ("data.csv --sketcher parity", sketches.nearest(k=3)),
    ]:
        distances, indices = found
        assert distances.shape == indices.shape == (len(found.to_frame()) // 3, 3)
        pd.testing.assert_frame_equal(
            found.to_frame(), table(run(f"nearest {line} -k 3")), check_dtype=False, atol=0.006
        )


def test_added_rows_keep_their_names_or_get_their_numbers():
    index = cabin.Index(SURVEY[:1])
    index.add(SURVEY[6:7].set_axis(["rex"]))
    index.add(SURVEY[9:].reset_index(drop=True))
    assert index.within(radius=1).to_frame().to_numpy().tolist() == [["rex", 1, "2", 1], ["2", 1, "rex", 1]]


@pytest.mark.parametrize(("model", "flags"), [(cabin.KModes(2), "--exact"), (cabin.SpectralClustering(2), "")])
def test_describe_says_what_the_command_says(run, model, flags):
    SURVEY.to_csv("pets.csv", index=False)
    said = run(f"cluster pets.csv -k 2 {flags}").err
    for data in (cabin.read("pets.csv"), SURVEY):
        traits = model.fit(data).describe()
        assert ["home", "flat", 6, 1, 0] in traits[["column", "value", "size", "inside", "outside"]].to_numpy().tolist()
        assert all(
            f"{line.trait} ({line.inside:.0%} against {line.outside:.0%})" in said for line in traits.itertuples()
        )
    model.fit(cabin.sketch(SURVEY, "calibrated"))
    assert "such as 0, 1, 2, 3" in model.describe()["trait"].tolist()
    assert "pet = cat" in model.describe(SURVEY)["trait"].tolist()


def test_centres_have_their_categories(run):
    SURVEY.assign(car=[None] * 6 + ["van"] * 4).to_csv("pets.csv", index=False)
    centres = cabin.KModes(2, init=[0, 6]).fit(cabin.read("pets.csv")).centers_frame()
    assert centres.to_dict("list") == {"pet": ["cat", "dog"], "home": ["flat", "farm"], "car": [None, "van"]}
    Path("bases.fasta").write_text(">a\nACGT\n>b\nACGT\n>c\nTTGA\n>d\nTTGA\n>e\nACGT\n")
    letters = cabin.KModes(2, init=[0, 2]).fit(cabin.read("bases.fasta")).centers_frame()
    assert ["".join(row) for row in letters.to_numpy()] == ["ACGT", "TTGA"]


def test_links_their_tree_and_earlier_groups_are_the_commands(run):
    FRAME[:25:-1].to_csv("old.csv")
    run("link old.csv --thresholds 3,9 --no-skip-missing -o old.tsv")
    printed = run("link data.csv --thresholds 3,9 --no-skip-missing --previous old.tsv --tree tree.nwk")
    expected, model = table(printed, dtype=str), cabin.SingleLinkage([3, 9], skip_missing=False)
    assert not model.fit(FRAME).to_frame().equals(expected)
    for previous in ("old.tsv", model.fit(cabin.read("old.csv")).to_frame()):
        pd.testing.assert_frame_equal(model.fit(FRAME, previous=previous).to_frame(), expected, check_dtype=False)
        assert all(change in printed.err for change in model.changes_)
    assert model.newick() == Path("tree.nwk").read_text()


def test_each_front_end_spells_an_option_in_its_own_way(run):
    Path("n_bits.csv").write_text("a;b,c\n1;2,3\n4;5,6\n")
    assert run("info n_bits.csv", code=2).err.endswith("Say which with --separator.\n")
    assert run("info n_bits.csv", code=2).err.startswith("cabin: n_bits.csv: ")
    with pytest.raises(cabin.ReadError, match="Say which with `separator`"):
        cabin.read("n_bits.csv")
    assert "(or say header=False)" in cabin.read("data.csv").notes[1]


@pytest.mark.filterwarnings("ignore")
def test_no_note_has_the_other_front_ends_spelling(run):
    refused = ("unaligned.fasta", "cut_between_blocks.vcf.gz", "already_distances.tsv", "merged_outbreak.vcf")
    refused += ("mails.csv", "old.dta", *NOT_ONE_SAMPLE_A_ROW)
    for path in CASES.iterdir():
        if path.name not in ("README.md", "expected.tsv", *refused):
            assert not re.search("=True|=False|`", run(f"nearest {path} -k 1").err), path
            assert "--" not in "".join(cabin.read(path).notes), path


def test_results_print_as_tables_in_which_names_stay_text(run):
    FRAME[:4].rename(index=lambda name: f"<b>{name}").to_csv("tags.csv")
    data = cabin.read("tags.csv")
    for result in (data, cabin.Index(data).nearest(k=1)):
        assert "<table" in result._repr_html_() and "&lt;b&gt;s0" in result._repr_html_()
    assert "<table" in cabin.recommend(data, n_bits=64)._repr_html_()


def test_progress_is_shown_in_a_notebook_or_when_asked_for(monkeypatch, capsys):
    monkeypatch.setattr("cabin.support.progress._SECONDS_TO_FIRST_BAR", 0)
    monkeypatch.setattr("cabin.support.progress._SECONDS_BETWEEN_LOG_LINES", 0)
    index = cabin.Index(truth.sequence_types(100))
    index.nearest()
    assert capsys.readouterr().err == ""
    with cabin.show_progress():
        index.nearest()
    assert capsys.readouterr().err.endswith("Searching: 100%\n")
    monkeypatch.setitem(sys.modules, "ipykernel", io)
    index.nearest()
    last_bar = capsys.readouterr().err.rpartition("━")[2]
    assert "100%" in last_bar and "Searching" in last_bar
    with cabin.show_progress(False):
        index.nearest()
    assert capsys.readouterr().err == ""
