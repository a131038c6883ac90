name: mca
_target_: baselines.mca.MCA
coding: counts
benzecri: true
tolerance: 1.0e-4
