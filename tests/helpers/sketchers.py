"""Every way of making sketches of categorical rows."""

from functools import partial

import cabin

SKETCHERS = [
    cabin.Cabin,
    cabin.CalibratedSketch,
    cabin.LowRankSketch,
    cabin.ParitySketch,
    partial(cabin.ParitySketch, by_element=True),
]
