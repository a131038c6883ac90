name: lowrank
_target_: baselines.lowrank.LowRank
