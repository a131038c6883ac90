"""What the two implementations of multiple correspondence analysis have in common."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Skip


@dataclass
class Correspondence(Method):
    # "counts" passes the codes as they are; "indicator" makes a 0/1 column of each (attribute, category).
    coding: str = "counts"
    # The `mca` package's defaults: Benzécri's correction, and dropping factors whose inertia is below this.
    benzecri: bool = True
    tolerance: float = 1e-4

    output = "reals"
    deterministic = True

    def __post_init__(self) -> None:
        if self.coding not in ("counts", "indicator"):
            raise ValueError(f"method.coding must be counts or indicator, not {self.coding!r}")

    def max_dim(self, n_rows: int, n_columns: int) -> int:
        return (min(n_rows, n_columns) if self.coding == "counts" else n_rows) - 1

    @abstractmethod
    def row_scores(self, table: sp.csr_matrix, n_variables: int) -> np.ndarray:
        """The rows' first ``dim`` factor scores, or fewer if the rest are below the tolerance."""

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        table = X.astype(np.float64)
        n_variables = X.shape[1]
        if self.coding == "indicator":
            pairs, columns = np.unique(np.column_stack([X.indices, X.data]), axis=0, return_inverse=True)
            table = sp.csr_matrix((np.ones(X.nnz), columns.ravel(), X.indptr), shape=(X.shape[0], len(pairs)))
            n_variables = len(np.unique(pairs[:, 0]))
        elif X.data.min(initial=0) < 0:
            raise Skip(f"{self.label} needs non-negative codes, or method.coding=indicator")
        return Embedding.of_reals(self.row_scores(table, n_variables))
