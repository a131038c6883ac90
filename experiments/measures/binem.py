"""Figure 4: HD(u, v) − 2·HD(u′, v′) after BinEm, for one pair and averaged in size over all pairs of a sample."""

import numpy as np

from cabin.exact import hamming
from cabin.sketches.cabin.estimator import BinEm
from experiments.measures.accuracy import sampled_truth
from experiments.measures.context import Context, Outcome
from experiments.measures.trials import chosen_pair, spread, trial_seeds


def measure(context: Context) -> Outcome:
    pair = chosen_pair(context)
    truth = sampled_truth(context)
    distance = int(hamming(pair)[0, 1])
    n = len(truth.exact)
    errors = []
    averages = []
    for seed in trial_seeds(context):
        binem = BinEm(seed).fit(pair)
        errors.append(distance - 2 * hamming(binem.transform(pair))[0, 1])
        differences = truth.exact - 2 * hamming(binem.transform(truth.X))
        averages.append(np.abs(differences, out=differences).sum(dtype=np.int64) / (n * (n - 1)))
    measures = {**spread(np.array(errors)), "mae": np.mean(averages), "pair_distance": distance, "n_rows": n}
    return Outcome(measures, {"errors": np.array(errors, np.float32), "average_errors": np.array(averages, np.float32)})
