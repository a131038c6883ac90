# @package _global_
# Ours: queries a second against recall, for the 10 nearest by relative distance. A peer that is not installed is skipped.
exp:
  name: search
  n_rows: ${oc.select:profile.search.n_rows,4000}
  sample_seed: 0
  repeats: 5
methods: [search_exact, search_recall, search_sketches, search_rerank,
          search_faiss_scan, search_faiss_hnsw, search_usearch, search_sparse_dot_topn, search_pynndescent]
dims: [1024]
limits:
  seconds: ${oc.select:profile.search.seconds,1800}
