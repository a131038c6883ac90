name: search_sparse_dot_topn
_target_: baselines.search.peers.SparseDotTopN
sweep: [10, 30]  # candidates
