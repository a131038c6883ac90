"""Figure 5: the error of the second step alone, on one pair's BinEm vectors, over many seeds."""

import numpy as np

from baselines.method import Skip
from cabin.exact.pairwise import hamming
from cabin.sketches.cabin.estimator import BinEm
from experiments.datasets.data import sample_rows
from experiments.measures.context import Context, Outcome
from experiments.measures.trials import chosen_pair, spread, trial_seeds

# Apart from every trial's seed, so that the fixed vectors do not depend on any trial's hashes.
_BINEM_SEED = 2**63


def measure(context: Context) -> Outcome:
    binary = BinEm(_BINEM_SEED).fit_transform(chosen_pair(context)).astype(np.int32)
    distance = int(hamming(binary)[0, 1])
    first = context.method(binary)
    if not (first.estimates_hamming and first.second_step):
        raise Skip(f"{first.label} is not a random map of binary vectors that estimates their distance")
    assert context.build is not None
    # For a method that learns: other rows, through the same BinEm.
    sample = context.X[sample_rows(context.X.shape[0], context.settings.n_training_rows, 1)]
    training = BinEm(_BINEM_SEED).fit_transform(sample).astype(np.int32)
    errors = []
    for seed in trial_seeds(context):
        method = context.build(context.dim, seed)
        method.apply_binem, method.training = False, training
        embedding = method.embed(binary)
        errors.append(distance - method.distances(embedding)[0, 1])
    measures = {**spread(np.array(errors, float)), "pair_distance": distance, "bits_per_row": embedding.bits_per_row}
    return Outcome(measures, {"errors": np.array(errors, np.float32)})
