"""LowRankSketch, against true distances and the opponent that it answers."""

import numpy as np

import cabin
from experiments.measures.accuracy import Truth
from tests.helpers import truth
from tests.helpers.methods import make


def test_it_errs_less_than_quantised_svd_scores(kos):
    held_out, opponent = Truth.of(kos[:2400:4]), make("svd_codes", 1000)
    opponent.training = kos[1::2]
    sketches = cabin.LowRankSketch(1000).fit(kos[1::2]).sketch(held_out.X)
    estimates = sketches.distances()
    assert held_out.score(estimates)["rmse"] < held_out.score(opponent.distances(opponent.embed(held_out.X)))["rmse"]
    assert 0.9 < (np.abs(estimates - held_out.exact) <= 1.96 * sketches.standard_errors()).mean() < 0.99


def test_it_is_exact_where_every_element_gets_a_bit():
    dense = np.random.default_rng(0).integers(4, size=(200, 20))
    np.testing.assert_array_equal(cabin.LowRankSketch(128).fit_sketch(dense).distances(), truth.hamming(dense))


def test_its_bits_follow_their_specification(corpus):
    X = corpus.matrix
    sketches = cabin.LowRankSketch(200, 7, reference=None).fit_sketch(X)
    recipe, bits = sketches.recipe, truth.unpack(sketches.packed, 200)
    for row in range(5):
        attributes = [truth.attribute_hash(7, column) for column in X[row].indices]
        hashes = [*attributes, *map(truth.combine, attributes, X[row].data)]
        held = np.isin(recipe.keys, [hashed % 2**32 for hashed in hashes])
        np.testing.assert_array_equal(bits[row, 8 * recipe.side_bytes :][: recipe.n_private], held[: recipe.n_private])
        scores = recipe.loadings[held[recipe.n_private :]].sum(axis=0) / np.sqrt(X[row].nnz)
        levels = 2.0**recipe.widths / (1 + np.exp((recipe.score_scales[0] - scores) / recipe.score_scales[1]))
        stored = np.split(bits[row], np.cumsum([16, 16, *recipe.widths.tolist()]))[:-1]
        assert [part @ 2 ** np.arange(len(part)) for part in stored] == [
            X[row].nnz,
            sum(hashes[X[row].nnz :]) % 2**16,
            *levels.astype(int),
        ]


def test_rows_of_unseen_elements_are_not_taken_for_equal(corpus):
    unseen = np.zeros((3, 500), int)
    unseen[:2, :10], unseen[2, :10] = 777, 888
    distances = cabin.LowRankSketch(256).fit(corpus.matrix).sketch(unseen).distances()[0]
    assert distances[1] == 0 and distances[2] > 5
