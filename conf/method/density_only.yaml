name: density_only
_target_: baselines.density_only.DensityOnly
fit_rows: 1000
