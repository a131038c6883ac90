"""What an experiment returns, and how it becomes files."""

import os
import signal

import matplotlib
from matplotlib.figure import Figure

from experiments.figures.drawing import files_of
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.tables import Table
from experiments.figures.theme import THEME


def test_a_finished_figure_and_table_become_files():
    figure = Figure(figsize=(3.5, 2))
    figure.subplots().plot([0, 1], [1, 0])
    table = Table("Sizes", ["Rows"], [["3"]])
    files = files_of([Exhibit.of_figure("line", "100% mine", figure), Exhibit.of_table("sizes", table)])
    assert set(files) == {"line.png", "line.pdf", "line.tex", "sizes.csv", "sizes.md", "sizes.tex"}
    assert files["line.png"].startswith(b"\x89PNG") and files["line.pdf"].startswith(b"%PDF")
    assert rb"\caption{100\% mine}" in files["line.tex"] and rb"width=0.50\textwidth" in files["line.tex"]
    assert files["sizes.csv"] == b"Rows\n3\n"


def test_other_processes_draw_the_same_bytes_and_leave_interrupts_to_ours(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    ours = os.getpid()

    def draw():
        if os.getpid() != ours:
            os.kill(os.getpid(), signal.SIGINT)
        figure = Figure(figsize=(2, 1))
        figure.suptitle("here" if os.getpid() == ours else "there")
        return figure

    with matplotlib.rc_context(THEME):
        expected = Figure(figsize=(2, 1))
        expected.suptitle("there")
    files = files_of([FigureExhibit(f"title{number}", "", draw) for number in range(16)])
    assert files["title0.png"] == files_of([Exhibit.of_figure("title", "", expected)])["title.png"]
