"""Each seed has its own reference clusters, so the points of one panel must be of the same seeds."""

import pandas as pd
import pytest

from experiments.figures.lines import fewest_solid_seeds
from experiments.figures.panels import draw_panels
from experiments.suite.clustering.figures import NMI, PURITY, _panel, _unshared_seeds
from tests.helpers.results import made_up


@pytest.mark.parametrize(
    ("counts", "left_out"),
    [
        ([100, 100, 50, 1], range(50, 100)),
        ([130, *[100] * 12, 50, 1], range(50, 130)),
        ([*[500] * 6, *[100] * 12, *[50] * 24, *[20] * 9], range(50, 500)),
        ([100, 1], []),
    ],
)
def test_a_panel_leaves_out_the_seeds_that_only_some_well_measured_points_have(counts, left_out):
    cells = [(f"method{point}", 1000, seed, "ok") for point, count in enumerate(counts) for seed in range(count)]
    rows = pd.DataFrame(cells, columns=["method", "dim", "seed", "status"])
    assert _unshared_seeds(rows, fewest_solid_seeds(rows)) == set(left_out)


@pytest.mark.parametrize(
    ("counts", "hollow"),
    [
        ({"cabin": 20, "bcs": 10, "fh": 9}, [9]),
        ({"cabin": 20, "bcs": 20, "fh": 10}, []),
        ({"cabin": 3, "bcs": 3, "density_only": 20}, []),
    ],
)
def test_a_point_is_hollow_if_it_lacks_some_of_the_shared_seeds(counts, hollow):
    # Each point's score tells how many seeds it has.
    rows = made_up("clustering", {method: [count / 100] * count for method, count in counts.items()}, variant=0)
    rows["fixed_size"] = rows["method"] == "density_only"
    (axes,) = draw_panels([_panel(rows, NMI, rows[:0])]).axes
    assert [round(100 * line.get_ydata()[0]) for line in axes.lines if line.get_markerfacecolor() == "white"] == hollow


def test_no_purity_lies_below_what_any_clustering_reaches():
    floors = [0.5, *[0.8] * 9]
    gains = {"cabin": [floor + 0.1 for floor in floors], "lda": [0.51], "full_data": floors}
    rows = made_up("clustering", gains, variant=0).assign(k=5)
    rows = rows.assign(purity=rows["nmi"], largest_share=rows["nmi"])
    is_full = rows["method"] == "full_data"
    panel = _panel(rows[~is_full], PURITY, rows[is_full])
    assert panel.control.value == pytest.approx(0.77)
    assert panel.rows.groupby("method")["purity"].mean().to_dict() == pytest.approx(
        {"cabin_authors": 0.87, "lda": 0.78}
    )
