name: search_rerank
_target_: baselines.search.ours.Reranked
sweep: [20, 50, 200]  # candidates
