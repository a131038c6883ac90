# @package _global_
# Lemmas 1, 2 and 4 and Theorem 2: how often their bounds are passed, on the data's own rows.
exp:
  name: theory
  trials: ${oc.select:profile.theory.trials,5000}  # each takes a random pair of rows, and a new ψ and π
methods: [cabin, cabin_shared_psi]
dims: [1000]  # for Lemma 4; the theorem prescribes its own sizes
