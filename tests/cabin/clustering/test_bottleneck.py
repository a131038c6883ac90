"""`cabin.Clustering`, against planted groups and scikit-learn."""

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score as ari

import cabin
from cabin.clustering.answers import Answers
from cabin.clustering.bottleneck import moves
from cabin.clustering.bottleneck.masses import Masses
from cabin.inputs.conversion import as_exact
from tests.helpers.planted import survey, texts

WORDS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def scales(seed):
    rng = np.random.default_rng(seed)
    groups = rng.integers(3, size=900)
    leanings = rng.normal(0, 0.4, (3, 20))[groups] + rng.normal(size=(900, 20))
    return np.digitize(leanings, [-1.3, -0.45, 0.45, 1.3]), groups


def genomes(path, seed=0):
    """Three lineages. Two laboratories each fail to call a long stretch, whatever the lineage."""
    rng = np.random.default_rng(seed)
    groups = rng.integers(3, size=240)
    cells = np.tile(rng.choice(list("ACG"), 3000), (len(groups), 1))
    for group in range(3):
        cells[np.ix_(groups == group, rng.choice(3000, 8))] = "T"
    cells[rng.random(cells.shape) < 0.001] = "T"
    cells[:70, :900] = "N"
    cells[70:140, 2200:] = "-"
    path.write_text("".join(f">g{number}\n{''.join(row)}\n" for number, row in enumerate(cells)))
    return cabin.read(path), groups


def test_the_kernel_moves_rows_as_the_formula_says():
    counts, _ = texts(3, 15, n_words=200)
    masses = Masses(Answers(as_exact(counts), 1000, np.random.default_rng(0)))
    prior = masses.prior(15)
    start = np.arange(45) % 3
    found, score = moves.settle(masses.matrix, prior, start, 0, 1, np.random.default_rng(1))
    words = masses.matrix.toarray().astype(float)[:, :-1]
    labels = start.copy()
    total = 0
    for row in np.random.default_rng(1).permutation(45):
        labels[row] = -1
        clusters = np.array([words[labels == cluster].sum(axis=0) + prior[:-1] for cluster in range(3)])
        scores = np.log(clusters / clusters.sum(axis=1, keepdims=True)) @ words[row]
        labels[row] = scores.argmax()
        total += scores.max()
    assert (labels != start).any()
    np.testing.assert_array_equal(found, labels)
    assert score == pytest.approx(total, rel=1e-4)


@pytest.mark.parametrize("make", [texts, survey])
@pytest.mark.parametrize(("k", "size"), [(4, 80), (4, [400, 60, 30, 20]), (60, 10)])
def test_planted_groups_are_found_and_numbered_from_the_largest(make, k, size):
    rows, groups = make(k, size) if make is texts else make(k, size, n_questions=40)
    labels = cabin.Clustering(k).fit_predict(rows)
    assert ari(groups, labels) > 0.9
    assert (np.diff(np.bincount(labels)) <= 0).all()


@pytest.mark.parametrize("make", [texts, survey])
def test_as_many_clusters_are_formed_as_were_asked_for(make):
    assert len(set(cabin.Clustering(12).fit_predict(make(2, 100, 1)[0]))) == 12


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("in_words", [False, True])
def test_the_order_of_a_scale_is_used(seed, in_words):
    steps, groups = scales(seed)
    frame = pd.DataFrame(np.array(WORDS)[steps] if in_words else steps + 1).add_prefix("q")
    model = cabin.Clustering(3).fit(frame)
    assert ari(groups, model.labels_) > 0.85 * ari(groups, KMeans(3, n_init=10, random_state=0).fit_predict(steps))
    assert model.describe()["trait"].str.contains("[<>]=").any()


def test_numbers_that_are_only_codes_are_not_taken_for_a_scale():
    frame, groups = survey(4, 100, loyalty=0.45)
    codes = frame.map({"red": 1, "green": 2, "blue": 3, "grey": 4}.get)
    model = cabin.Clustering(4).fit(codes)
    assert ari(groups, model.labels_) > 0.9
    assert not model.describe()["trait"].str.contains("[<>]=").any()


@pytest.mark.parametrize("gap", [None, "NA"])
def test_people_who_stop_early_or_skip_a_part_form_no_cluster(tmp_path, gap):
    frame, groups = survey(3, 200, n_questions=40, loyalty=0.5)
    frame.iloc[:150, 16:] = gap
    frame.iloc[150:350, :18] = gap
    frame.iloc[590:595, 2:] = gap
    frame.iloc[595:] = gap
    frame.to_csv(tmp_path / "a.csv", index_label="id")
    rows = frame if gap is None else cabin.read(tmp_path / "a.csv")
    model = cabin.Clustering([3, 4, 6]).fit(rows)
    assert np.flatnonzero(model.labels_ == -1).tolist() == list(range(590, 600))
    assert model.n_clusters_ == 3 and ari(groups[:590], model.labels_[:590]) > 0.95
    assert model.describe()["value"].isin(["red", "green", "blue", "grey"]).all()


@pytest.mark.parametrize("as_set", [False, True])
def test_a_question_of_ticks_that_was_not_reached_forms_no_cluster(as_set):
    frame, groups = survey(2, 200, n_questions=8, loyalty=0.7)
    ticks = np.random.default_rng(0).random((400, 12)) < 0.6
    ticks[:170] = False
    items = [f"item {letter}" for letter in "abcdefghijkl"]
    if as_set:
        frame["uses"] = [";".join(np.compress(row, items)) or None for row in ticks]
    else:
        frame[items] = np.where(ticks, items, None)
    assert ari(groups, cabin.Clustering(2).fit_predict(frame)) > 0.9


def test_failed_calls_form_no_cluster_and_mark_none(tmp_path):
    data, groups = genomes(tmp_path / "a.fasta")
    model = cabin.Clustering([2, 3, 4, 5]).fit(data)
    assert ari(groups, model.labels_) == 1
    best = model.describe().groupby("cluster").first()
    assert set(model.describe()["value"]) <= set("ACGT")
    assert (best["inside"] == 1).all() and (best["outside"] < 0.02).all()


def test_failed_loci_form_no_cluster(tmp_path):
    rng = np.random.default_rng(0)
    groups = rng.integers(3, size=150)
    cells = np.tile(rng.integers(1, 9, 400), (150, 1))
    cells[:, ::20] += 10 * groups[:, None]
    cells = np.where(rng.random(cells.shape) < 0.01, rng.integers(40, 999, cells.shape), cells).astype(object)
    cells[:50, :120] = "LNF"
    pd.DataFrame(cells).add_prefix("lmo").rename(index="s{}".format).to_csv(
        tmp_path / "a.tsv", sep="\t", index_label="FILE"
    )
    assert ari(groups, cabin.Clustering(3).fit_predict(cabin.read(tmp_path / "a.tsv"))) == 1


@pytest.mark.parametrize("make", [texts, survey])
@pytest.mark.parametrize(("k", "choices"), [(2, "auto"), (7, [5, 6, 7, 8])])
def test_a_planted_number_is_chosen(make, k, choices):
    rows, _ = make(k, 60, seed=k)
    model = cabin.Clustering(choices).fit(rows)
    assert model.n_clusters_ == k
    assert model.evidence_.set_index("n_clusters")["is_clear"][k]
    np.testing.assert_array_equal(model.labels_, cabin.Clustering(k).fit_predict(rows))


@pytest.mark.parametrize("form", ["texts", "survey", "gaps", "sketched texts", "sketched survey"])
def test_no_clusters_are_found_where_there_are_none(form):
    rows = (texts if "texts" in form else survey)(1, 400)[0]
    if form == "gaps":
        rows.iloc[:150, 10:] = None
    with pytest.warns(UserWarning, match="shows no clusters"):
        model = cabin.Clustering([2, 3, 6]).fit(cabin.sketch(rows, n_bits=512) if "sketched" in form else rows)
    assert model.n_clusters_ == 1 and not model.labels_.any()


@pytest.mark.parametrize("make", [texts, survey])
def test_sketches_are_clustered_and_their_number_chosen(make):
    rows, groups = make(4, 80)
    model = cabin.Clustering("auto").fit(cabin.sketch(rows, n_bits=1024))
    assert model.n_clusters_ == 4 and ari(groups, model.labels_) > 0.85
    assert model.describe()["trait"].str.startswith("such as").all()
    assert model.describe(rows)["inside"].gt(model.describe(rows)["outside"]).all()


@pytest.mark.parametrize("make", [texts, survey])
def test_new_rows_join_their_own_group(make):
    rows, groups = make(3, 100)
    model = cabin.Clustering(3).fit(rows[:200])
    np.testing.assert_array_equal(model.predict(rows[:200]), model.labels_)
    assert ari(groups, np.concatenate([model.labels_, model.predict(rows[200:])])) > 0.95


def test_a_new_row_of_unknown_answers_is_set_apart():
    frame, _ = survey(3, 50)
    new = frame[:3].copy()
    new.iloc[0] = None
    new.iloc[1] = "mauve"
    labels = cabin.Clustering(3).fit(frame).predict(new[frame.columns[::-1]])
    assert labels[0] == labels[1] == -1 and labels[2] >= 0


def test_counts_are_counts_in_any_form(tmp_path):
    counts, _ = texts(3, 60, n_words=400)
    frame = pd.DataFrame(counts.toarray()).add_prefix("w")
    frame.to_csv(tmp_path / "a.csv", index=False)
    expected = cabin.Clustering(3).fit_predict(counts)
    for rows in (counts.toarray(), counts.astype(float), frame, cabin.read(tmp_path / "a.csv")):
        model = cabin.Clustering(3).fit(rows)
        assert ari(expected, model.labels_) > 0.97
        assert model.describe()["trait"].str.startswith("has").all()


def test_the_shares_of_a_description_are_those_of_the_rows_that_answered():
    frame, _ = survey(3, 80)
    frame = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.2)
    model = cabin.Clustering(3).fit(frame)
    lines = model.describe()
    assert lines.groupby("cluster").size().tolist() == [4, 4, 4]
    for line in lines.itertuples():
        inside = model.labels_ == line.cluster
        for rows, share in ((inside, line.inside), (~inside, line.outside)):
            assert (frame[line.column][rows].dropna() == line.value).mean() == pytest.approx(share)


def test_a_sample_of_a_large_file_is_enough(monkeypatch):
    monkeypatch.setattr("cabin.clustering.answers._MOST_VALUES", 1)
    monkeypatch.setattr("cabin.clustering.answers._VALUES_AT_A_TIME", 20_000)
    frame, groups = survey(4, 1000)
    assert ari(groups, cabin.Clustering(4).fit_predict(frame)) > 0.97


def test_the_threads_change_nothing(monkeypatch):
    counts, _ = texts(5, 60, own=0.05)
    found = []
    for n_threads in (1, 3):
        monkeypatch.setattr("cabin.clustering.bottleneck.search.count_threads", lambda _, n=n_threads: n)
        found.append(cabin.Clustering(5).fit_predict(counts))
    np.testing.assert_array_equal(*found)


def test_equal_rows_stay_together():
    frame = pd.DataFrame([list("abc"), list("abd")] * 10)
    with pytest.warns(ConvergenceWarning, match="Only 2 of the 5"):
        assert ari([0, 1] * 10, cabin.Clustering().fit_predict(frame)) == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(24))
def test_any_small_matrix_gets_labels_that_predict_repeats(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 14, 2)
    cells = rng.integers(1, rng.integers(2, 6), shape) * (rng.random(shape) < rng.random())
    cells[:2, 0] = 1
    model = cabin.Clustering([int(rng.integers(1, len(cells) + 1)), "auto"][seed % 2]).fit(cells)
    np.testing.assert_array_equal(model.predict(cells), model.labels_)
    assert set(model.labels_) - {-1} == set(range(model.n_clusters_)) == set(model.describe()["cluster"])


@pytest.mark.parametrize("n_clusters", [0, 2.5, "many", [], [2, 0], None, True])
def test_a_bad_number_is_refused(n_clusters):
    with pytest.raises(ValueError, match="n_clusters must be"):
        cabin.Clustering(n_clusters).fit(np.eye(4))
