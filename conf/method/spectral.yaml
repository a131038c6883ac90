name: spectral
_target_: baselines.spectral.Spectral
