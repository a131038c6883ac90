# @package _global_
# Ours: recall@10 and the error on near-duplicates, against bits per row. Methods learn on other rows.
exp:
  name: neighbours
  n_rows: ${oc.select:profile.n_rows,2000}  # scored; at most half of the data
  sample_seed: 0
  n_copies: 500  # of the scored rows, this many get a near-duplicate
  changed_share: 0.1  # of a copy's values: in equal parts given another category, removed, or moved to another column
methods: [cabin, calibrated, lowrank, parity, parity_elements, bcs_corrected, fh, density_only,
          fsketch, oddsketch, gxbits, minhash, svd_codes, lossless]
seeds: ${oc.select:profile.neighbours.seeds,5}
