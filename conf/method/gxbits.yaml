name: gxbits
_target_: baselines.odd_sketches.GXBits
