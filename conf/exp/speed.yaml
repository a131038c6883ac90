# @package _global_
# Figure 2 and Table 3: the time to reduce the whole dataset.
exp:
  name: speed
  repeats: 9
  n_label_clusters: 5
dims: ${oc.select:profile.speed.dims,${oc.create:[100,300,500,1000,2000,3000]}}
methods: [cabin, bcs, hlsh, fh, simhash, calibrated, parity, cabin_authors, bcs_authors, hlsh_authors, fh_authors,
          kt_fast, chi2, mi, lsa, pca, mca_sparse, vae, lda, nnmf, mca, kt]
# Unless seeds are named, a method runs the planned ones at each size, as far as they fit in this time together.
seeds: null
planned_seeds: ${oc.select:profile.speed.seeds,5}
seconds_for_seeds: ${oc.select:profile.seconds_for_seeds,30}
