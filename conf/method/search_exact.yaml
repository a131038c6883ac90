name: search_exact
_target_: baselines.search.ours.Exact
