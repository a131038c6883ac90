"""What the library's scikit-learn estimators have in common."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from cabin.data.conversion import as_rows, is_frame, reading_of
from cabin.data.profiles import Profiles
from cabin.data.reading import Reading
from cabin.data.rows import Rows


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

    _columns: tuple[str, ...] | None
    _reading: Reading

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.categorical = tags.input_tags.allow_nan = True
        return tags

    def _rows_to_fit(self, X: Any) -> Rows:
        rows = as_rows(X)
        self._remember(X, rows)
        return rows

    def _remember(self, X: Any, rows: Rows | Profiles) -> None:
        """The columns of what is being fitted, and how it was read."""
        shape = (len(rows), rows.n_columns)
        if 0 in shape:
            what = "feature(s)" if len(rows) else "sample(s)"
            raise ValueError(f"Found array with 0 {what} (shape={shape}) while a minimum of 1 is required.")
        self._forget_data()
        self.n_features_in_, self._columns, self._reading = rows.n_columns, rows.columns, reading_of(X)
        # scikit-learn compares these with the frame's own, and has none unless all are strings.
        names = X.columns if is_frame(X) else rows.columns
        if names is not None and all(type(name) is str for name in names):
            self.feature_names_in_ = np.array(names if len(set(names)) == len(names) else rows.columns, object)

    def _forget_data(self) -> None:
        """A fit must leave nothing of an earlier one."""
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        self._columns, self._reading = None, Reading()

    def _rows_like_fitted(self, X: Any) -> Rows:
        check_is_fitted(self)
        rows = as_rows(X, self._reading)
        if not hasattr(self, "n_features_in_"):
            # It was fitted on sketches, whose recipe checks the columns.
            return rows
        rows.require_columns(self._columns)
        if rows.n_columns != self.n_features_in_:
            raise ValueError(
                f"X has {rows.n_columns} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input."
            )
        return rows


class CategoricalTransformer(TransformerMixin, CategoricalEstimator):
    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = []
        return tags
