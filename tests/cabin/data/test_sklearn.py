import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import cabin

FRACTIONAL = "it feeds fractional values, which are refused"


def expected_failures(estimator):
    return {"check_positive_only_tag_during_fit": FRACTIONAL, "check_clustering": FRACTIONAL}


@parametrize_with_checks(
    [
        cabin.Cabin(),
        cabin.BinEm(),
        cabin.BinSketch(),
        cabin.KModes(3, n_init=2),
        cabin.SpectralClustering(3),
        cabin.SpectralEmbedding(),
        cabin.SingleLinkage(1),
        cabin.CalibratedSketch(),
        cabin.ParitySketch(),
        cabin.LowRankSketch(),
        cabin.NeighborsTransformer(),
    ],
    expected_failed_checks=expected_failures,
)
def test_estimator_checks(estimator, check):
    check(estimator)


def test_in_a_pipeline(corpus):
    pipeline = make_pipeline(cabin.Cabin(1000), LogisticRegression())
    # Chance is a quarter.
    assert cross_val_score(pipeline, corpus.matrix, corpus.labels, cv=3).mean() > 0.5


def test_pandas_output(corpus):
    frame = cabin.Cabin(8).set_output(transform="pandas").fit_transform(corpus.matrix)
    assert list(frame.columns[:2]) == ["cabin0", "cabin1"]


@pytest.mark.parametrize("options", [{"n_bits": 0}, {"n_bits": 2.5}, {"n_bits": "big"}, {"random_state": -1}])
def test_bad_parameters(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        cabin.Cabin(**options).fit([[1]])


def test_an_unseeded_model_keeps_the_seed_it_drew(corpus):
    model = cabin.Cabin(64, None).fit(corpus.matrix)
    np.testing.assert_array_equal(model.transform(corpus.matrix), model.transform(corpus.matrix))
    assert model.recipe_ != cabin.Cabin(64, None).fit(corpus.matrix).recipe_
