# @package _global_
# Figures 4 and 5: the error of each of Cabin's two steps, over many draws.
exp:
  name: variance
  trials: ${oc.select:profile.variance.trials,1000}
  n_rows: ${oc.select:profile.variance.n_rows,1000}
  n_pairs: 100
  sample_seed: 0
  n_training_rows: 200
# method=calibrated works too, but its 1,000 fits take a minute for each size.
methods: [cabin, bcs, hlsh, fh, simhash, bcs_corrected, parity, cabin_authors, bcs_authors, hlsh_authors, fh_authors]
