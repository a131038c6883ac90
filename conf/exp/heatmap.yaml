# @package _global_
# Figures 11 and 12 and Table 4: the whole distance matrix.
exp:
  name: heatmap
  n_rows: ${oc.select:profile.n_rows,2000}
  sample_seed: 0
  n_shown: 160
  n_timed_pairs: 200
methods: [cabin, bcs, hlsh, fh, simhash, bcs_corrected, fh_corrected, simhash_corrected, density_only,
          calibrated, parity, cabin_authors, bcs_authors, hlsh_authors, fh_authors]
dims: [1000]
seeds: ${oc.select:profile.heatmap.seeds,5}
