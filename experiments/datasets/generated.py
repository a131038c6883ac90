"""Stand-ins for real corpora: Zipf columns, skewed counts, uneven row lengths and planted topics."""

import numpy as np
import scipy.sparse as sp

from experiments.datasets.data import Data

# The share of a row's draws that come from its topic's ranking of the columns, not the common one.
_TOPIC_SHARE = 0.6
# A topic's ranking is the common one with this much noise on the logarithm of each rank.
_TOPIC_SHUFFLE = 1.7
# Flattens the head of the Zipf law, as removing stop words does.
_RANK_OFFSET = 12
# Counts follow a power law whose exponent runs from the first for the commonest column to the second.
_COUNT_EXPONENTS = (2.3, 3.6)


def generate(
    n_rows: int, n_columns: int, max_category: int, max_length: int, mean_length: float,
    length_spread: float, zipf: float, n_topics: int, seed: int,
) -> Data:  # fmt: skip
    """Seeded rows, labelled by their topics. The longest row and the largest count reach their maxima."""
    rng = np.random.default_rng(seed)
    max_length = min(max_length, n_columns)
    lengths = rng.lognormal(np.log(mean_length) - length_spread**2 / 2, length_spread, n_rows)
    lengths = np.clip(lengths.round(), 1, max_length).astype(np.int64)
    lengths[lengths.argmax()] = max_length
    topics = rng.integers(n_topics, size=n_rows)
    common = rng.permutation(n_columns).astype(np.int32)
    log_ranks = np.log1p(np.arange(n_columns))
    shuffles = (np.argsort(rng.normal(log_ranks, _TOPIC_SHUFFLE)) for _ in range(n_topics))
    rankings = np.array([*(common[shuffle] for shuffle in shuffles), common])
    popularity = np.cumsum((np.arange(n_columns) + _RANK_OFFSET) ** -float(zipf))

    columns = []
    ranks = []
    for length, topic in zip(lengths, topics, strict=True):
        n_draws = length
        firsts = np.empty(0, np.int64)
        while len(firsts) < length:
            n_draws *= 2
            drawn_ranks = np.searchsorted(popularity, rng.random(n_draws) * popularity[-1])
            drawn = rankings[np.where(rng.random(n_draws) < _TOPIC_SHARE, topic, n_topics), drawn_ranks]
            firsts = np.sort(np.unique(drawn, return_index=True)[1])[:length]
        columns.append(drawn[firsts])
        ranks.append(drawn_ranks[firsts])

    rarity = np.log1p(np.concatenate(ranks)) / np.log1p(n_columns)
    counts = np.minimum(rng.zipf(np.interp(rarity, (0, 1), _COUNT_EXPONENTS)), max_category).astype(np.int32)
    counts[counts.argmax()] = max_category
    indptr = np.concatenate([[0], np.cumsum(lengths)])
    matrix = sp.csr_matrix((counts, np.concatenate(columns), indptr), shape=(n_rows, n_columns))
    matrix.sort_indices()
    return Data(matrix, topics)
