"""What a researcher's own experiment returns."""

from matplotlib.figure import Figure

from experiments.figures.drawing import Drawing
from experiments.figures.exhibit import Exhibit
from experiments.figures.tables import Table


def test_a_finished_figure_and_table_become_files():
    figure = Figure(figsize=(3.5, 2))
    figure.subplots().plot([0, 1], [1, 0])
    table = Table("Sizes", ["Rows"], [["3"]])
    files = Drawing([Exhibit.of_figure("line", "100% mine", figure), Exhibit.of_table("sizes", table)]).finish()
    assert set(files) == {"line.png", "line.pdf", "line.tex", "sizes.csv", "sizes.md", "sizes.tex"}
    assert files["line.png"].startswith(b"\x89PNG") and files["line.pdf"].startswith(b"%PDF")
    assert rb"\caption{100\% mine}" in files["line.tex"] and rb"width=0.50\textwidth" in files["line.tex"]
    assert files["sizes.csv"] == b"Rows\n3\n"
