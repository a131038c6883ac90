"""What the library's scikit-learn estimators have in common."""

from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from cabin.data.categories import distinct_names
from cabin.data.reading import Reading
from cabin.inputs.conversion import as_rows, sketches_in
from cabin.readers.opening import is_frame, names_of
from cabin.support.options import is_count


def resolve_seed(random_state: Any) -> int:
    """An integer is the seed itself; None and NumPy generators draw one."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**63))
    if not isinstance(random_state, Integral):
        return int(check_random_state(random_state).randint(2**63, dtype=np.int64))
    if not 0 <= int(random_state) < 2**64:
        raise ValueError(f"random_state must be between 0 and 2**64 - 1, got {random_state}.")
    return int(random_state)


class CategoricalEstimator(BaseEstimator):
    """Validation shared by every estimator that takes categorical rows."""

    # Whether it takes sketches as well as data.
    _takes_sketches: ClassVar[bool] = False
    # No rows, but all that later rows must agree with.
    _like: Any

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.categorical = tags.input_tags.allow_nan = True
        return tags

    def _converted(self, X: Any, like: Reading | None = None) -> Any:
        sketches = sketches_in(X) if self._takes_sketches else None
        return as_rows(X, like) if sketches is None else sketches

    def _data_to_fit(self, X: Any, *counts: str) -> Any:
        """``counts`` are the parameters that must be whole numbers of at least 1."""
        for name in counts:
            if not is_count(getattr(self, name)):
                raise ValueError(f"{name} must be a whole number of at least 1, got {getattr(self, name)!r}.")
        data = self._converted(X)
        if not len(data) or data.n_columns == 0:
            what = "feature(s)" if len(data) else "sample(s)"
            shape = (len(data), data.n_columns)
            raise ValueError(f"Found array with 0 {what} (shape={shape}) while a minimum of 1 is required.")
        # A fit must leave nothing of an earlier one.
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        self._like = data.take(np.arange(0))
        if data.is_exact:
            # scikit-learn compares the names with the frame's own, and has none unless all are strings.
            names = names_of(X) if is_frame(X) else data.columns
            self.n_features_in_ = data.n_columns if names is None else len(names)
            if names is not None and all(type(name) is str for name in names):
                self.feature_names_in_ = np.array(
                    names if len(set(names)) == len(names) else distinct_names(names), object
                )
        return data

    def _checked(self, X: Any) -> Any:
        """Later data or sketches, each of its own kind. Data must have the fitted columns."""
        check_is_fitted(self, "_like")
        data = self._converted(X, self._like.reading)
        if data.is_exact and self._like.is_exact:
            data.require_columns(self._like.columns)
            if data.columns is None and data.n_columns != self._like.n_columns:
                raise ValueError(
                    f"X has {data.n_columns} features, but {type(self).__name__} is expecting "
                    f"{self._like.n_columns} features as input."
                )
        return data

    def _like_fitted(self, X: Any) -> Any:
        """The same, in the form of what was fitted."""
        data = self._checked(X)
        return self._like.comparable(data)


class CategoricalTransformer(TransformerMixin, CategoricalEstimator):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = []
        return tags
