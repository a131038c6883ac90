name: spectral_calibrated
_target_: baselines.spectral.SpectralOfSketches
