# @package _global_
# Figure 2 and Table 3: the time to reduce the whole dataset.
exp:
  name: speed
  repeats: 9  # of a fast method, for up to 2 s; the median is kept
  n_label_clusters: 5  # supervised methods get this many k-modes clusters as labels
dims: ${oc.select:profile.speed.dims,[100,300,500,1000,2000,3000]}
methods: [cabin, bcs, hlsh, fh, simhash, calibrated, parity, cabin_authors, bcs_authors, hlsh_authors, fh_authors,
          kt_fast, chi2, mi, lsa, pca, mca_sparse, vae, lda, nnmf, mca, kt]
