# `python -m experiments.run --help` says what each key here and in the folders beside this file does.
defaults:
  - _self_
  - dataset: synthetic
  - method: null
  - profile: default
  - override hydra/job_logging: none

# The lists are our choice: the paper does not give its own. Without oc.create, --resolve fails on a default list.
methods: []
metrics: []
dim: null
dims: ${oc.select:profile.dims,${oc.create:[100,300,500,1000,2000,3000]}}
seed: null
seeds: 1
first_seed: 0
k: null
ks: ${oc.select:profile.ks,${oc.create:[5,10,20,classes]}}

limits:
  seconds: ${profile.seconds}
  memory_gb: ${profile.memory_gb}
threads: null
force: false
pass_over: true

data_dir: ${oc.env:CABIN_DATA,data}
results_dir: results
cache_dir: null

hydra:
  output_subdir: null  # every record holds its own configuration
  run:
    dir: .
  sweep:
    dir: ${results_dir}/.sweeps/${now:%Y-%m-%d_%H-%M-%S_%f}
  job:
    name: run
    chdir: false
  hydra_logging:
    root:
      level: WARNING  # at INFO, every library's chatter reaches the terminal
  callbacks:
    sweep:
      _target_: experiments.sweep.Sweep
  help:
    template: Spell out --help for the list of settings.
