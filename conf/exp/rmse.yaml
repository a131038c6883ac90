# @package _global_
# Figure 3: the error of estimated distances over all pairs of a sample.
exp:
  name: rmse
  n_rows: ${oc.select:profile.n_rows,2000}
  sample_seed: 0
# kt_fast selects the same attributes as kt, which takes over an hour on KOS. profile=paper runs both.
methods: >-
  ${oc.select:profile.rmse.methods,${oc.create:[cabin,bcs,hlsh,fh,simhash,kt_fast,
  bcs_corrected,fh_corrected,simhash_corrected,cabin_shared_psi,cabin_cell_coin,density_only,calibrated,parity,
  cabin_authors,bcs_authors,hlsh_authors,fh_authors,
  lowrank,fsketch,oddsketch,gxbits,minhash,svd_codes,lossless]}}
seeds: ${oc.select:profile.rmse.seeds,10}
