from functools import partial

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import cabin

FRACTIONAL = "it feeds fractional values, which are refused"


def expected_failures(estimator):
    return {"check_positive_only_tag_during_fit": FRACTIONAL, "check_clustering": FRACTIONAL}


QUICKER = {cabin.Clustering: (3,), cabin.KModes: (3,), cabin.SpectralClustering: (3,), cabin.SingleLinkage: (1,)}
PUBLIC = [getattr(cabin, name) for name in cabin.__all__]
ESTIMATORS = [kind(*QUICKER.get(kind, ())) for kind in PUBLIC if hasattr(kind, "fit")]


@parametrize_with_checks(ESTIMATORS, expected_failed_checks=expected_failures)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_an_unfitted_estimator_says_so(estimator):
    of_data = [
        partial(getattr(estimator, name), [[1]]) for name in ("transform", "predict") if hasattr(estimator, name)
    ]
    names = ("describe", "newick", "to_frame", "centers_frame", "get_feature_names_out")
    for call in [*of_data, *(getattr(estimator, name) for name in names if hasattr(estimator, name))]:
        with pytest.raises(NotFittedError):
            call()


@pytest.mark.parametrize("kind", [cabin.CalibratedSketch, cabin.LowRankSketch])
def test_the_bits_of_a_learned_sketch_are_never_taken_for_data(kind, corpus):
    X, sketches = corpus.matrix, kind(256).fit_sketch(corpus.matrix)
    pipeline = make_pipeline(kind(256), cabin.NeighborsTransformer(n_neighbors=3))
    np.testing.assert_array_equal(pipeline.fit_transform(X).data, sketches.nearest(sketches, 4).distances.ravel())
    labels = make_pipeline(kind(256), cabin.KModes(3)).fit_predict(X)
    np.testing.assert_array_equal(labels, cabin.KModes(3).fit_predict(sketches))
    bits = pipeline[0].transform(X)
    assert type(bits.sum()) is np.uint64 and type(bits * 2) is np.ndarray
    for cut_off in (bits[:50], pipeline[0].set_output(transform="pandas").transform(X)):
        with pytest.raises(ValueError, match="bare bits"):
            cabin.Index(cut_off)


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
