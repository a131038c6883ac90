name: lossless
_target_: baselines.lossless.Lossless
