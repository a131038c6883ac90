"""As many rows of text as a benchmark needs, made of a corpus's own documents."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from cabin.kernels.threads import split_range

_ROWS_AT_A_TIME = 50_000


def spliced(documents: sp.csr_matrix, n_rows: int) -> Iterator[sp.csr_matrix]:
    """Runs of rows. Each has one document's counts of the words before a random one, and another's of the rest."""
    rng = np.random.default_rng(0)
    (n_documents, n_words) = documents.shape
    for run in split_range(n_rows, _ROWS_AT_A_TIME):
        size = run.stop - run.start
        cuts = rng.integers(n_words, size=size)
        before, after = (documents[rng.integers(n_documents, size=size)] for _ in range(2))
        before.data[before.indices >= cuts.repeat(np.diff(before.indptr))] = 0
        after.data[after.indices < cuts.repeat(np.diff(after.indptr))] = 0
        yield before + after
