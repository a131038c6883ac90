# @package _global_
# Ours: recall@10 and the error on near-duplicates, against bits per row. Methods learn on other rows.
exp:
  name: neighbours
  n_rows: ${oc.select:profile.n_rows,2000}
  sample_seed: 0
  n_copies: 500
  changed_share: 0.1
methods: [cabin, calibrated, lowrank, parity, parity_elements, bcs_corrected, fh, fh_corrected, density_only,
          simhash_corrected, fsketch, oddsketch, gxbits, minhash, svd_codes, lossless]
seeds: ${oc.select:profile.neighbours.seeds,5}
