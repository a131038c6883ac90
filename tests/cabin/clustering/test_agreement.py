import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from cabin.clustering.agreement import adjusted_rand_index


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 4)), min_size=1))
def test_the_adjusted_rand_index_is_scikit_learns(pairs):
    labels, others = map(np.array, zip(*pairs, strict=True))
    assert adjusted_rand_index(labels, others) == pytest.approx(adjusted_rand_score(labels, others))
