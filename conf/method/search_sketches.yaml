name: search_sketches
_target_: baselines.search.ours.Sketched
