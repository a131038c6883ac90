"""Kendall's τ by pandas, as in the paper: one SciPy call for each pair of dense columns."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from baselines.selection import Kendall


class KendallTau(Kendall):
    label = "KT"
    in_paper = True

    def candidates(self, X: sp.csr_matrix) -> sp.csr_matrix:
        return X

    def redundancy(self, X: sp.csr_matrix) -> np.ndarray:
        frame = pd.DataFrame(X.toarray())
        # pandas puts 1 on the whole diagonal, constant columns included.
        totals = frame.corr(method="kendall").abs().sum().to_numpy() - 1
        return np.where(frame.nunique() > 1, totals, np.nan)
