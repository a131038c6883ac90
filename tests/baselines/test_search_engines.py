"""Each engine of the search experiment, against brute force. A peer that is not installed is skipped."""

import numpy as np
import pytest

from baselines.method import Unavailable
from baselines.search.bits import best_bits
from baselines.search.engine import Elements, TrueDistances
from baselines.search.peers import FaissFlat
from experiments.planning.methods import build_method
from experiments.planning.request import method_config
from experiments.support.paths import config_names
from tests.helpers import truth
from tests.helpers.searching import family_rows

ROWS = family_rows(400, seed=0)
TRUE = truth.relative(ROWS[:30].toarray(), ROWS[30:].toarray())


@pytest.mark.parametrize("name", [name for name in config_names("method") if name.startswith("search_")])
def test_at_its_best_setting_it_finds_the_nearest(name):
    engine = build_method(method_config(name), 1024, 0)
    try:
        engine.load()
    except Unavailable as absent:
        pytest.skip(str(absent))
    engine.suit(ROWS[30:])
    engine.build(ROWS[30:])
    engine.use(engine.sweep[-1])
    found = np.take_along_axis(TRUE, engine.search(ROWS[:30], 3), 1)
    assert (found <= np.sort(TRUE)[:, 2:3]).mean() >= (0.6 if name == "search_sketches" else 0.95)


def test_the_elements_dice_distance_is_the_relative_one(corpus):
    rows, queries = corpus.matrix[20:], corpus.matrix[:20]
    elements = Elements(rows)
    own, theirs = elements.of(queries).toarray(), elements.of(rows).toarray()
    dice = 1 - 2 * own @ theirs.T / np.add.outer(own.sum(axis=1), theirs.sum(axis=1))
    np.testing.assert_allclose(dice, truth.relative(queries.toarray(), rows.toarray()), atol=1e-6)


def test_a_missing_candidate_is_never_near():
    found = TrueDistances(ROWS[30:]).of(ROWS[:1], np.array([[5, -1, 999]]))
    assert found.tolist() == [[TRUE[0, 5], np.inf, np.inf]]


def test_an_absent_peer_is_skipped_with_its_remedy(monkeypatch):
    monkeypatch.setattr(FaissFlat, "package", "no_such_package")
    with pytest.raises(Unavailable, match=r"pip install '.\[peers\]'"):
        FaissFlat(64, 0).load()


def test_rows_of_uneven_length_get_bits_whose_plain_distance_ignores_length(text):
    assert best_bits(text, 1024, ["hamming"], 0).sketch != "BinSketch"
