name: minhash
_target_: baselines.minhash.MinHash
