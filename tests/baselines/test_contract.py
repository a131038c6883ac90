"""The contract of ``Method``, for every file in conf/method."""

import numpy as np
import pytest

from baselines.bcs import BCS
from baselines.contract import BrokenContract, check_method
from experiments.planning.methods import method_class
from experiments.planning.request import method_config
from experiments.support.paths import config_names


@pytest.mark.parametrize("name", [name for name in config_names("method") if not name.startswith("search_")])
def test_contract(name):
    if name == "lossless":
        pytest.importorskip("constriction")
    settings = method_config(name)
    check_method(method_class(settings), **settings.options)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"distances": lambda self, embedding: np.ones((60, 60))}, "to itself"),
        ({"distances": lambda self, embedding: np.triu(np.ones((60, 60)), 1)}, "symmetric"),
        ({"deterministic": True}, "any seed"),
        ({"output": "reals"}, "shape"),
        ({"estimates_hamming": False}, "must set"),
        ({"min_dim": lambda self: 2}, "min_dim must be a whole number"),
        ({"max_dim": 100}, "max_dim must be a function"),
    ],
)
def test_a_breach_is_named(change, rule):
    with pytest.raises(BrokenContract, match=rule):
        check_method(type("Broken", (BCS,), change))
