name: svd_codes
_target_: baselines.svd_codes.SVDCodes
