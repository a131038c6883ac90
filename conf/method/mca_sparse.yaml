name: mca_sparse
_target_: baselines.mca_sparse.SparseMCA
coding: counts
benzecri: true
tolerance: 1.0e-4
