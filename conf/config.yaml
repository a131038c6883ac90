defaults:
  - _self_
  - dataset: synthetic
  - method: null  # one method instead of the experiment's list
  - profile: default
  - override hydra/job_logging: none

# Each singular key, if set, replaces its plural. The lists are our choice: the paper does not give its own.
methods: []
dim: null
dims: ${oc.select:profile.dims,[100,300,500,1000,2000,3000]}
seed: null
seeds: 1  # how many, or a list
first_seed: 0  # where a number of seeds is counted from
k: null
ks: ${oc.select:profile.ks,[5,10,20,classes]}  # numbers of clusters; `classes` is the dataset's own, if it has any

limits:  # for each cell
  seconds: ${profile.seconds}
  memory_gb: ${profile.memory_gb}
threads: null  # by default, this job's share of the cores
force: false  # run cells again even if they are stored
pass_over: true  # after an oom or dns, skip the method's larger dimensions

data_dir: ${oc.env:CABIN_DATA,data}
results_dir: results
cache_dir: null  # parsed data; by default $CABIN_CACHE, else the user's cache folder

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
    template: |
      Run one of the paper's experiments, or sweep with -m:

        python -m experiments.run +exp=rmse dataset=kos
        python -m experiments.run -m +exp=rmse dataset=kos,nips method=cabin,bcs dim=100,1000

      `cabin-experiments run` is the same, in any folder. --config-dir adds your own method/ and dataset/ files.

      == Groups (+exp=NAME, dataset=NAME, method=NAME, profile=NAME) ==
      $APP_CONFIG_GROUPS
      == Settings (KEY=VALUE) ==
      $CONFIG
