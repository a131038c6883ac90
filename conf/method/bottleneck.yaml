name: bottleneck
_target_: baselines.bottleneck.Bottleneck
