name: oddsketch
_target_: baselines.odd_sketches.OddSketch
