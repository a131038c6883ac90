"""Each column is judged by its cells, and then compared as plain columns for the same thing would be."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cabin
from cabin.cli import main
from cabin.readers.tables import reader
from tests.helpers import truth
from tests.helpers.files import CASES, outside_file, read_text, upper_triangle

pytestmark = pytest.mark.filterwarnings("ignore:.*left out")
N = 40
RNG = np.random.default_rng(0)
ANSWERS = pd.DataFrame(RNG.choice(["red", "green", "blue"], (N, 3)), columns=list("abc"))
WORDS = [
    "the",
    "bus",
    "is",
    "late",
    "and",
    "the",
    "train",
    "was",
    "full",
    "so",
    "I",
    "walk",
    "to",
    "work",
    "most",
    "days",
]
OPTIONS = ["bus", "bike", "car", "on foot", "other (boat, horse)"]
TICKS = RNG.random((N, len(OPTIONS))) < 0.4


def drawn(*values):
    return RNG.choice(np.array(values, object), N).tolist()


def times(form):
    return pd.date_range("2024-01-01 08:00", periods=N, freq="517min").strftime(form).tolist()


COLUMNS = {
    "ignored": [
        *map(times, ["%F %T", "%FT%TZ", "%d/%m/%Y", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M", "%b %d, %Y", "%d%b%Y"]),
        *map(times, ["%T", "%c", "%Y年%m月%d日", "%F %T+01:00"]),
        [" ".join(RNG.choice(WORDS, 7)) for _ in range(N)],
        [" ".join(RNG.choice(WORDS, 7)) if n % 8 == 0 else "" for n in range(N)],
        [f"{x:.2f}" for x in RNG.random(N) * 90],
        [f"{x:.2f}".replace(".", ",") for x in RNG.random(N) * 90],
        [f"${x:,.2f}" for x in RNG.random(N) * 9000],
        drawn("51.50732", "48.85661", "40.71278"),
        RNG.integers(60, 4000, N).tolist(),
        [f"{n // 7}m {n}s" for n in range(N)],
        [f"user{n % 30}@example.org" for n in range(N)],
        [f"192.0.2.{n % 9}" for n in range(N)],
        [f"https://example.org/r/{n}" for n in range(N)],
        [RNG.bytes(12).hex() for _ in range(N)],
    ],
    "category": [
        RNG.integers(18, 90, N).tolist(),
        RNG.integers(1950, 2024, N).tolist(),
        drawn("0.5", "1", "1.5", "2", "4.5"),
        drawn("0.001", "0.01", "0.1"),
        drawn("07:00", "08:00", "09:30"),
        drawn("09:00-10:00", "10:00-11:00"),
        drawn("Yes, often", "Yes, sometimes", "No, never", "Yes"),
        drawn("Salem, OR", "Portland, OR", "Portland, ME"),
        drawn("I would never take the bus", "I take the bus every day", "I take it if it rains"),
        drawn("yes/no", "and/or", "N/A"),
        drawn("18-24", "25-34", "65+"),
        drawn("0 - 9,999", "10,000 - 19,999", "20,000 - 29,999"),
        drawn("Yes; often", "Yes; rarely", "No"),
        drawn("Seattle, Washington", "Washington, DC", "Austin, Texas"),
        drawn("[0, 10]", "[10, 20]", "[20, 30]"),
        drawn("Price;Speed;Comfort;", "Comfort;Speed;Price;"),
        drawn("dark red", "red", "light blue", "blue", "dark green", "green"),
        drawn("A*01:01", "A*02:01", "A*24:02"),
        drawn("1.2.3", "1.2.10", "2.0.1"),
    ],
    "genotype": [
        drawn("A/G", "G/A", "A|A"),
        drawn("AG", "GG", "NN"),
        drawn("AaBb", "AABB"),
        drawn("101/103", "0/0"),
        drawn(*["A/G", "G/A", "A/A"] * 3, "NoCall"),
        drawn("A*01:01/A*02:01", "A*02:01/A*01:01"),
        drawn("e3/e4", "e3/e3"),
    ],
    "set": [
        drawn("a b;c", "c;a b", "d"),
        drawn("Bus, Bike", "Bike", "Bike, Car"),
        drawn("['x', 'y']", "[]"),
        drawn("bus", "bike", "bus bike", "bike car"),
    ],
}


@pytest.mark.parametrize(("kind", "cells"), [(kind, cells) for kind in COLUMNS for cells in COLUMNS[kind]])
def test_a_column_is_judged_by_its_cells(tmp_path, kind, cells):
    frame = ANSWERS.assign(x=cells).rename_axis("id")
    assert read_text(tmp_path, "t.csv", frame.to_csv()).kinds == {
        "id": "name",
        **dict.fromkeys("abc", "category"),
        "x": kind,
    }
    assert cabin.read(frame).kinds["x"] == kind


def test_leaving_a_column_out_is_a_warning_and_can_be_overruled():
    frame = ANSWERS.assign(when=times("%F %T"))
    with pytest.warns(UserWarning, match="left out when .times."):
        np.testing.assert_array_equal(cabin.hamming(frame), truth.hamming(ANSWERS.to_numpy()))
    for options in ({"columns": "*"}, {"kinds": {"wh*": "category"}}):
        np.testing.assert_array_equal(cabin.hamming(cabin.read(frame, **options)), truth.hamming(frame.to_numpy()))
    assert cabin.read(frame, columns=["[ab]", 2], drop="a*").column_names == ["b", "c"]
    with pytest.raises(cabin.ReadError, match=r"no column is left.*when.*columns"):
        cabin.read(frame[["when"]])


def test_what_the_first_rows_do_not_show_is_judged_by_later_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "HEAD_ROWS", 20)
    remarks = [""] * 25 + [" ".join(RNG.choice(WORDS, 8)) for _ in range(15)]
    assert read_text(tmp_path, "t.csv", ANSWERS.assign(x=remarks).to_csv()).kinds["x"] == "ignored"
    text = "id,a,b\n" + "".join(f"r{n},5,{n % 4 + 1}\n" for n in range(N)) + "late,INF-5,LNF\n"
    assert not cabin.hamming(read_text(tmp_path, "t.csv", text, min_called=0))[-1].any()


@pytest.mark.parametrize("form", [";", "; ", ", ", "|", list, "parquet", "printed"])
def test_a_set_is_as_a_column_for_each_option(tmp_path, form):
    lists = [RNG.permutation(np.array(OPTIONS)[ticks]).tolist() for ticks in TICKS]
    frame = ANSWERS.assign(uses=lists if form in (list, "parquet", "printed") else list(map(form.join, lists)))
    frame.loc[::5, "a"] = None
    frame.to_parquet(tmp_path / "t.parquet")
    data = (
        cabin.read(tmp_path / "t.parquet")
        if form == "parquet"
        else frame
        if form is list
        else read_text(tmp_path, "t.csv", frame.to_csv())
    )
    plain = frame.drop(columns="uses").join(pd.DataFrame(TICKS, columns=OPTIONS))
    for options in ({}, {"skip_missing": True}, {"skip_missing": True, "proportion": True}):
        np.testing.assert_allclose(cabin.hamming(data, **options), cabin.hamming(plain, **options))


def test_items_that_only_later_rows_have_count_in_full(tmp_path):
    old = pd.DataFrame({"uses": ["bus;bike", "bike;bus", "car", "bus"]})
    index = cabin.Index(old)
    index.add({"uses": ["tram", "bus"]})
    index.save(tmp_path / "saved")
    found = cabin.Index.load(tmp_path / "saved").nearest({"uses": "Tram;ferry;bus"}, k=5)
    assert (found.indices.tolist(), found.distances.tolist()) == ([[4, 3, 0, 1, 2]], [[1, 2, 3, 3, 4]])
    sketches = cabin.ParitySketch(4000).fit_sketch(old)
    assert sketches.sketch_like([{"uses": "tram;bus"}]).distances(sketches).round().tolist() == [[2, 2, 3, 1]]
    assert cabin.BinEm().fit(old).transform([{"uses": "tram;bus"}]).shape == (1, 3)


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_baskets(tmp_path, separator):
    has = RNG.random((300, 12)) < 0.3
    has[:, 0] |= ~has.any(axis=1)
    text = "".join(separator.join(f"item{n}x" for n in RNG.permutation(np.flatnonzero(row))) + "\n" for row in has)
    data = read_text(tmp_path, "b.txt", text, format="baskets")
    np.testing.assert_array_equal(cabin.hamming(data), truth.hamming(has))
    with pytest.raises(cabin.ReadError, match="baskets"):
        cabin.read(tmp_path / "b.txt")


@pytest.mark.parametrize(
    "text",
    ["rice bread ham\nsoap butter\nbread tea\n", "id,item1,item2,item3\nT0,tea,ham,jam\nT1,soap,,\nT2,ham,tea,\n"],
)
def test_a_few_baskets_are_noticed_too(tmp_path, text):
    with pytest.raises(cabin.ReadError, match="baskets"):
        read_text(tmp_path, "b.txt", text)


def test_rankings_and_scales_are_no_baskets(tmp_path):
    ranks = pd.DataFrame([RNG.permutation(OPTIONS[:4]) for _ in range(N)], columns=list("wxyz"))
    scales = pd.DataFrame(RNG.integers(1, 6, (N, 4)), columns=list("wxyz")).where(
        np.arange(4) < RNG.integers(1, 5, (N, 1))
    )
    for frame in (ranks, scales):
        assert read_text(tmp_path, "t.csv", frame.to_csv(index=False)).column_names == list("wxyz")


@pytest.mark.parametrize(
    ("cells", "kind", "steps"),
    [
        ([1, 2, 5, 4], "ordered", [1, 2, 5, 4]),
        (["Agree", "strongly disagree", "Neutral", "Disagree"], "ordered", [3, 0, 2, 1]),
        (["25-34", "under 18", "65+", "18-24"], "ordered", [2, 0, 3, 1]),
        (["2,500", "900", "1,200"], "ordered", [2, 0, 1]),
        (["500-999", "5k-10k", "1k-5k"], "ordered", [0, 2, 1]),
        (["warm", "cold", "hot", "Cold"], "cold<cool<warm<hot", [2, 0, 3, 0]),
        (["warm", "cold", "hot"], ["cold", "warm", "hot"], [1, 0, 2]),
        (pd.Categorical(list("xzy"), list("zyx"), ordered=True), "ordered", [2, 0, 1]),
    ],
)
def test_ordered_values_are_as_far_apart_as_their_steps(cells, kind, steps):
    data = cabin.read(pd.DataFrame({"q": cells}), kinds={"q": kind})
    np.testing.assert_array_equal(cabin.hamming(data), abs(np.subtract.outer(steps, steps)))


def test_many_numbers_are_cut_at_the_quantiles_of_all_the_rows(tmp_path):
    data = read_text(tmp_path, "t.csv", "age\n" + "".join(f"{n / 7}\n" for n in range(3000)), kinds={"age": "ordered"})
    assert cabin.Index(data).nearest({"age": -5}, k=3000).distances[0].tolist() == (np.arange(3000) // 300).tolist()
    with pytest.raises(cabin.ReadError, match="order of"):
        cabin.read(ANSWERS, kinds={"a": "ordered"})


def test_genotypes_of_a_table_equal_those_of_its_vcf_file():
    table = cabin.read(outside_file("seldin.1kG.csv"), columns="rs*")
    calls = cabin.read(outside_file("../genomes/seldin.1kg.vcf.gz"))
    order = list(map(calls.row_names.index, table.row_names))
    np.testing.assert_array_equal(cabin.hamming(table), cabin.hamming(calls)[np.ix_(order, order)])


HASHES = RNG.integers(2**64, size=30, dtype=np.uint64)
BY_BITS = np.bitwise_count(HASHES[:, None] ^ HASHES)


@pytest.mark.parametrize(
    "cells", [HASHES, HASHES.view(np.int64), [n.tobytes() for n in HASHES], [f"{n:016X}" for n in HASHES]], ids=range(4)
)
@pytest.mark.parametrize("split", [None, "bits"])
def test_hashes_in_any_form_with_what_stands_beside_them(tmp_path, cells, split):
    frame = pd.DataFrame({"id": range(100, 130), "phash": cells, "quality": RNG.integers(10, 99, 30)})
    frame.to_parquet(tmp_path / "h.parquet")
    for data in (cabin.read(frame, split=split), cabin.read(tmp_path / "h.parquet", split=split)):
        assert data.kinds == {"id": "name", "phash": "bits", "quality": "ignored"}
        np.testing.assert_array_equal(cabin.hamming(data), BY_BITS)
        assert cabin.Index(data).nearest(frame.iloc[[7]], k=1).indices.tolist() == [[7]]


def test_hashes_below_a_title(tmp_path):
    text = "Our pictures,\nimage,hash\n" + "".join(f"p{n}.jpg,{value:016x}\n" for n, value in enumerate(HASHES[:3]))
    np.testing.assert_array_equal(cabin.hamming(read_text(tmp_path, "h.csv", text)), BY_BITS[:3, :3])


def test_packed_arrays_and_bits_among_categories(tmp_path):
    np.save(tmp_path / "h.npy", HASHES)
    np.testing.assert_array_equal(cabin.hamming(cabin.read(tmp_path / "h.npy", split="bits")), BY_BITS)
    mixed = cabin.read(ANSWERS[:30].assign(h=HASHES), kinds={"h": "bits"})
    np.testing.assert_array_equal(cabin.hamming(mixed), BY_BITS + truth.hamming(ANSWERS[:30].to_numpy()))


def test_the_census_loses_its_weight_and_nothing_else():
    path = outside_file("census_kdd.csv.gz")
    data = cabin.read(path)
    assert [name for name, kind in data.kinds.items() if kind != "category"] == ["24"]
    n_duplicates = pd.read_csv(path, header=None, keep_default_na=False).drop(columns=24).duplicated().sum()
    assert pd.DataFrame(data.matrix.toarray()).duplicated().sum() == n_duplicates


@pytest.mark.parametrize(
    "name",
    [
        *(f"../formats/{name}" for name in ("mushrooms.csv", "house-votes-84.data", "soybean.csv", "cgmlst_100.tab")),
        *("splice.tsv.gz", "connect_4.tsv.gz", "seldin.1kG.csv", "../genomes/yersinia.profile.gz"),
    ],
)
def test_real_tables_lose_no_column(name):
    assert "ignored" not in cabin.read(outside_file(name)).kinds.values()


def test_a_first_row_whose_values_come_only_together_is_data(tmp_path):
    data = read_text(tmp_path, "a.csv", "colour,note\n" + "red,x\nblue,y\n" * 30)
    assert data.matrix.shape == (60, 2)


def test_a_second_header_a_repeated_one_and_repeated_names(tmp_path):
    text = ANSWERS.to_csv(index=False)
    expected = upper_triangle(ANSWERS)
    assert upper_triangle(read_text(tmp_path, "t.csv", text.replace("\n", "\nFarbe,Ton,Rand\n", 1))) == expected
    named = ANSWERS.add_prefix("q_").rename_axis("id")
    joined = (named[:9].to_csv() + "\ufeff" + named[9:].to_csv()).encode()
    assert upper_triangle(read_text(tmp_path, "t.csv", joined)) == expected
    with pytest.raises(cabin.ReadError, match="two orders"):
        read_text(tmp_path, "t.csv", named[:9].to_csv() + named.iloc[9:, ::-1].to_csv())
    with pytest.warns(UserWarning, match="names repeat: '3'"):
        read_text(tmp_path, "t.csv", named.iloc[[*range(N), 3]].to_csv())


@pytest.mark.parametrize(
    "first", ["r1,I would rather not say,I would rather not say", "r1,Do not know at all,Never in my life"]
)
def test_an_unusual_first_row_is_kept(tmp_path, first):
    assert len(read_text(tmp_path, "t.csv", f"id,q1,q2\n{first}\nr2,Yes,No\nr3,No,No\nr4,Yes,Yes\n").row_names) == 4


def test_the_status_of_a_task_is_no_survey_tools():
    tasks = ANSWERS.set_axis(["status", "progress", "completed"], axis=1).assign(due=times("%F"), ip="192.0.2.1")
    assert cabin.read(tasks).column_names == ["status", "progress", "completed"]


def test_baskets_with_a_header_and_names_and_their_queries(tmp_path):
    data = read_text(tmp_path, "b.csv", "id,item1,item2\nb1,milk,bread\nb2,tea,\nb3,bread,tea\n", format="baskets")
    assert data.row_names == ["b1", "b2", "b3"]
    for query in ({"bread", "milk"}, ["bread", "milk"], [["milk", "bread"]], ["milk;bread"]):
        assert cabin.hamming(query, data).tolist() == [[0, 3, 2]]


def test_lists_in_polars_are_sets_or_bits():
    assert upper_triangle(pl.DataFrame({"v": [["a", "b"], ["b", "a"], ["c"]]})) == [0, 3, 3]
    assert upper_triangle(pl.DataFrame({"v": [[1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 1, 0]]})) == [4, 1, 3]


def test_info_shows_each_column_with_its_kind_and_why(capsys, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    main(["info", str(CASES / "weights_and_remarks.csv"), "--kinds", "drink=tea<milk"])
    listing = capsys.readouterr().out.split("\n\n")[1]
    assert pd.read_csv(io.StringIO(listing), sep=r"\s{2,}", engine="python").to_numpy().tolist() == [
        ["id", "name", "headed as ids"],
        ["travel", "category", "words or codes"],
        ["drink", "ordered", "as asked"],
        ["weight", "ignored", "measurements"],
        ["contact", "ignored", "addresses"],
        ["remarks", "ignored", "free text"],
    ]
