# @package _global_
# Lemmas 1, 2 and 4 and Theorem 2: how often their bounds are passed, on the data's own rows.
exp:
  name: theory
  trials: ${oc.select:profile.theory.trials,5000}
methods: [cabin, cabin_shared_psi]
dims: [1000]
