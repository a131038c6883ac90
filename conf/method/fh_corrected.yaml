name: fh_corrected
_target_: baselines.fh_corrected.CorrectedFH
