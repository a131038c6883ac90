"""Rows with planted groups."""

import numpy as np
import pandas as pd
import scipy.sparse as sp


def texts(k, size, seed=0, own=0.3, length=50, n_words=3000):
    """Each topic has 40 words of its own, among words that all topics share. The lengths vary widely."""
    rng = np.random.default_rng(seed)
    groups = rng.permutation(np.repeat(np.arange(k), size))
    common = 1 / np.arange(10, n_words + 10)
    chances = np.tile((1 - own) * common / common.sum(), (k, 1))
    for topic in chances:
        topic[rng.choice(n_words, 40, replace=False)] += own / 40
    lengths = 5 + rng.lognormal(np.log(length), 0.5, len(groups)).astype(int)
    return sp.csr_matrix(rng.multinomial(lengths, chances[groups])), groups


def survey(k, size, seed=0, n_questions=24, loyalty=0.55):
    """Each group has a favourite answer to each question."""
    rng = np.random.default_rng(seed)
    groups = rng.permutation(np.repeat(np.arange(k), size))
    shape = (len(groups), n_questions)
    favourites = rng.integers(4, size=(k, n_questions))[groups]
    cells = np.where(rng.random(shape) < loyalty, favourites, rng.integers(4, size=shape))
    return pd.DataFrame(np.array(["red", "green", "blue", "grey"], object)[cells]).add_prefix("q"), groups
