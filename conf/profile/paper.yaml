# The paper's limits of 20 hours and 32 GB, all of its methods, and its full counts of rows and trials.
name: paper
seconds: 72000
memory_gb: 32
seconds_for_seeds: 72000
n_rows: 2000
rmse:
  seeds: 10
  methods: [cabin, bcs, hlsh, fh, simhash, kt_fast, bcs_corrected, cabin_shared_psi, cabin_cell_coin, density_only,
            calibrated, parity, cabin_authors, bcs_authors, hlsh_authors, fh_authors,
            fh_corrected, simhash_corrected, lowrank, fsketch, oddsketch, gxbits, minhash, svd_codes, lossless, kt]
variance:
  trials: 1000
  n_rows: 2000
clustering:
  seeds: 100
  methods: [cabin, bcs, hlsh, fh, simhash, calibrated, parity, kt_fast, chi2, mi, lsa, pca, mca_sparse, vae,
            cabin_authors, bcs_authors, hlsh_authors, fh_authors, lda, nnmf, mca, kt,
            bottleneck, spectral, spectral_calibrated, lsa_pipeline]
search:
  seconds: 72000
