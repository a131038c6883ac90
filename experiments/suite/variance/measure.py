"""Figure 5: the error of the second step alone, on BinEm vectors, over many seeds: one pair's, and many's."""

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Skip
from cabin.exact import hamming
from cabin.sketches.cabin.estimator import BinEm
from experiments.datasets.data import sample_rows
from experiments.measures.context import Context, Outcome
from experiments.measures.trials import chosen_pair, random_pairs, spread, trial_seeds

# Apart from every trial's seed, so that the fixed vectors do not depend on any trial's hashes.
_BINEM_SEED = 2**63


def _binary(X: sp.csr_matrix) -> sp.csr_matrix:
    return BinEm(_BINEM_SEED).fit_transform(X).astype(np.int32)


def _errors(context: Context, pairs: sp.csr_matrix) -> tuple[np.ndarray, Embedding]:
    """A row for each trial and a column for each pair of consecutive rows, and the last trial's embedding."""
    assert context.build is not None
    # For a method that learns: other rows, through the same BinEm.
    training = _binary(context.X[sample_rows(context.X.shape[0], context.settings.n_training_rows, 1)])
    estimates = []
    for seed in trial_seeds(context):
        method = context.build(context.dim, seed)
        method.apply_binem = False
        method.training = training
        embedding = method.embed(pairs)
        estimates.append(method.distances(embedding).diagonal(1)[::2].astype(float))
    return hamming(pairs).diagonal(1)[::2] - np.array(estimates), embedding


def _of_many_pairs(context: Context) -> dict[str, np.ndarray]:
    rng = np.random.default_rng([context.settings.sample_seed, context.seed, 1])
    errors, _ = _errors(context, _binary(context.X[random_pairs(context.X, context.settings.n_pairs, rng)]))
    return {"pair_means": errors.mean(axis=0, dtype=np.float32), "pair_variances": errors.var(axis=0, dtype=np.float32)}


def measure(context: Context) -> Outcome:
    pair = _binary(chosen_pair(context))
    first = context.method(pair)
    if not (first.estimates_hamming and first.second_step):
        raise Skip(f"{first.label} cannot replace BinSketch: that takes second_step and estimates_hamming")
    errors, embedding = _errors(context, pair)
    measures = {**spread(errors), "pair_distance": int(hamming(pair)[0, 1]), "bits_per_row": embedding.bits_per_row}
    of_many = _of_many_pairs(context) if context.settings.n_pairs else {}
    return Outcome(measures, {"errors": errors.ravel().astype(np.float32), **of_many})
