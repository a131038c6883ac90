"""One small table in harder wrappings, and the finer points of ARFF, PHYLIP and Parquet."""

import pyarrow
import pyarrow.parquet
import pytest

import cabin
from tests.helpers.files import read_text, upper_triangle

ROWS = [
    ["animal", "colour", "legs"],
    ["fox", "red", "4"],
    ["wolf", "red", "4"],
    ["hen", "brown", "2"],
    ["owl", "red", "2"],
    ["hare", "brown", "4"],
]
EXPECTED = [0, 2, 1, 1, 2, 1, 1, 1, 1, 2]


def lines(separator=",", start="", end="", order=(0, 1, 2)):
    return [start + separator.join(row[at] for at in order) + end + "\n" for row in ROWS]


MARKDOWN = lines(" | ", "| ", " |")
FORMS = {
    "trailing comma": lines(end=","),
    "trailing tab": lines("\t", end="\t"),
    "two trailing semicolons": lines(";", end=";;"),
    "trailing, under a title": ["Animals of the farm\n", *lines(end=",")],
    "a blank column": [line.replace(",", ",,", 1) for line in lines()],
    "names last": lines(order=(1, 2, 0)),
    "names between, and trailing": lines(end=",", order=(1, 0, 2)),
    "fence": ["```\n", *lines(), "```\n"],
    "fence within prose": ["Here is the table, as asked:\n", "\n", "~~~tsv\n", *lines("\t"), "~~~\n", "Enjoy, all!\n"],
    "Markdown table": [MARKDOWN[0], "| --- | :---: | --- |\n", *MARKDOWN[1:]],
    "short rule": [MARKDOWN[0], "|-|-|-|\n", *MARKDOWN[1:]],
    "fenced Markdown table": ["```markdown\n", MARKDOWN[0], "|---|---|---|\n", *MARKDOWN[1:], "```"],
}


@pytest.mark.parametrize("form", FORMS)
def test_the_table_is_found(tmp_path, form):
    data = read_text(tmp_path, "t.csv", "".join(FORMS[form]))
    assert data.row_names == [row[0] for row in ROWS[1:]] and upper_triangle(data) == EXPECTED


NAMES = {
    "cp1251": ["Иванов", "Петрова", "Сидоров", "Кузнецова", "Смирнов"],
    "gbk": ["张伟", "王芳", "李娜", "刘洋", "陈静"],
    "cp949": ["김민준", "이서연", "박지훈", "최수빈", "정도윤"],
    "shift_jis": ["さとう", "すずき", "たかはし", "たなか", "やまもと"],
}


def named(names, encoding):
    rows = (",".join([name, *row[1:]]) + "\n" for name, row in zip(["name", *names], ROWS, strict=True))
    return "".join(rows).encode(encoding)


@pytest.mark.parametrize("encoding", NAMES)
def test_other_scripts(tmp_path, encoding):
    """Five names may be too few for the guess, which is then shown with a line as it reads it."""
    data = read_text(tmp_path, "t.csv", named(NAMES[encoding], encoding))
    assert upper_triangle(data) == EXPECTED and any(
        data.row_names[0] in note and "encoding" in note for note in data.notes
    )
    assert data.row_names == NAMES[encoding] or encoding == "shift_jis"
    assert cabin.read(tmp_path / "t.csv", encoding=encoding).row_names == NAMES[encoding]


def test_an_alignment_takes_an_encoding_too(tmp_path):
    for options in ({}, {"encoding": "cp1251"}):
        data = read_text(tmp_path, "a.fa", ">Иванов\nACGT\n>Петров\nACGA\n".encode("cp1251"), **options)
        assert data.row_names == ["Иванов", "Петров"]


def test_letters_that_come_late_in_a_long_file(tmp_path):
    text = "id,town\n" + "".join(f"r{n},Bonn\n" for n in range(50_000)) + "Müller,Köln\nFrançois,São Paulo\n"
    assert read_text(tmp_path, "t.csv", text.encode("cp1252")).row_names[-2:] == ["Müller", "François"]


@pytest.mark.filterwarnings("error")
def test_western_names_draw_no_doubt(tmp_path):
    names = ["Müller", "Größe", "François", "São João", "Ærø"]
    assert read_text(tmp_path, "t.csv", named(names, "cp1252")).row_names == names


@pytest.mark.parametrize(
    ("kind", "rows", "expected"),
    [
        ("real", "1e1,a\n+10.00,a\n010,a\n", [0, 0, 0]),
        ("numeric", ".5,a\n5E-1,a\n-0.5,a\n", [0, 1, 1]),
        ("numeric", "{1 a}\n{0 -0.0, 1 a}\n{0 1e0}\n", [0, 1, 1]),
        ("{1, 1.0, 2}", "1,a\n1.0,a\n'1',a\n", [1, 0, 1]),
        ("{1.0, 1}", "{1 a}\n{0 1.0}\n{0 1}\n", [0, 1, 1]),
        ("{u v 'w z'}", "u a\nv   a % a comment\n'w z' b\n", [1, 2, 2]),
        ("string", "1,a\n1.0,a\n1,a\n", [1, 0, 1]),
        ("string", "'1e1',a\n10,a\n10,a\n", [1, 1, 0]),
    ],
)
def test_arff_values_mean_what_their_attribute_declares(tmp_path, kind, rows, expected):
    text = f"@relation r\n@attribute x {kind}\n@attribute y {{a,b}}\n@data\n{rows}"
    assert upper_triangle(read_text(tmp_path, "t.arff", text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "3 4\nalpha     0123\nbeta      0120\ngamma     2220\n",
        " 3 4\nalpha 0123\nbeta 0120\ngamma 2220\n",
        "3 12\nalpha     0000000001\nbeta      0000000001\ngamma     0000000022\n\n23\n20\n20\n",
    ],
)
def test_phylip_of_digits_needs_no_suffix(tmp_path, text):
    data = read_text(tmp_path, "infile", text)
    assert data.row_names == ["alpha", "beta", "gamma"] and upper_triangle(data) == [1, 3, 2]


@pytest.mark.parametrize(
    ("kind", "far"),
    [(pyarrow.date32(), 5_000_000), (pyarrow.timestamp("ms"), 10**15), (pyarrow.timestamp("ms", "UTC"), -(10**15))],
)
def test_parquet_dates_beyond_pythons(tmp_path, kind, far):
    def read(name, days):
        table = pyarrow.table({"when": pyarrow.array(days, kind), "x": ["a"] * len(days)})
        pyarrow.parquet.write_table(table, tmp_path / name)
        return cabin.read(tmp_path / name, id_column=False, columns="*")

    data = read("far.parquet", [far, far, far + 1, 0, None])
    assert upper_triangle(data) == [0, *[1] * 9]
    assert cabin.hamming(read("near.parquet", [0]), data).tolist() == [[1, 1, 1, 0, 1]]
