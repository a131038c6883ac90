"""Our other sketchers, against Cabin and Cham."""

from collections.abc import Iterator
from functools import partial

import cabin
from benchmarks.timing import Bench, Comparison, compare


def run(bench: Bench) -> Iterator[Comparison]:
    long_rows = bench.load("nytimes_like")
    for name, X in (
        (bench.corpus_name, bench.corpus),
        ("enron_like", bench.load("enron_like")),
        ("nytimes_like", long_rows),
    ):
        ours, paper = (partial(sketcher(1024).fit(X).sketch, X) for sketcher in (cabin.CalibratedSketch, cabin.Cabin))
        yield compare(f"Sketch {name} with a fitted CalibratedSketch", ours, {"Cabin": paper})
    for name, X in (
        (bench.corpus_name, bench.corpus),
        *((f"{n:,} rows of nytimes_like", long_rows[:n]) for n in (4096, 1000)),
    ):
        cham = cabin.Cabin(1000).fit_sketch(X).distances
        for sketcher in (cabin.CalibratedSketch, cabin.ParitySketch):
            yield compare(
                f"All-pairs {sketcher.__name__}, {name}", sketcher(1000).fit_sketch(X).distances, {"Cham": cham}
            )
