name: fsketch
_target_: baselines.fsketch.FSketch
