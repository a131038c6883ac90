# Any experiment in about a minute, to see that it works. Too rough to quote.
name: quick
seconds: 3
memory_gb: 4
dims: [100, 1000]
ks: [5, classes]
n_rows: 1000
rmse:
  seeds: 2
speed:
  dims: [100, 300]
  seeds: 1
variance:
  trials: 200
  n_rows: 500
clustering:
  seeds: 1
  methods: [cabin, bcs, hlsh, fh, simhash, calibrated, parity, kt_fast, chi2, mi, lsa, bottleneck, lsa_pipeline]
  seconds: 10
  time_kmodes_package: false
neighbours:
  seeds: 1
heatmap:
  seeds: 1
theory:
  trials: 1000
search:
  n_rows: 200
  seconds: 20
