"""Each seed has its own reference clusters, so the points of one panel must be of the same seeds."""

import pandas as pd
import pytest

from experiments.figures.clustering import _unshared_seeds


@pytest.mark.parametrize(
    ("counts", "left_out"),
    [
        ([100, 100, 50, 1], range(50, 100)),
        ([130, *[100] * 12, 50, 1], range(50, 130)),
        ([100, 1], []),
    ],
)
def test_a_panel_leaves_out_the_seeds_that_only_some_well_measured_points_have(counts, left_out):
    cells = [(f"method{point}", 1000, seed, "ok") for point, count in enumerate(counts) for seed in range(count)]
    assert _unshared_seeds(pd.DataFrame(cells, columns=["method", "dim", "seed", "status"])) == set(left_out)
