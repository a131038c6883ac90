"""What the scikit-learn decompositions have in common."""

import warnings
from abc import abstractmethod
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.exceptions import ConvergenceWarning

from baselines.method import Embedding, Method
from baselines.selection import used_columns


class Decomposition(Method):
    """Fitted with scikit-learn's defaults, in single precision, on the columns that are in use."""

    output = "reals"
    in_paper = True

    @abstractmethod
    def fit_transform(self, X: sp.csr_matrix) -> Any: ...

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        used = used_columns(X)[0].astype(np.float32)
        self.check(used)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return Embedding.of_reals(self.fit_transform(used))
