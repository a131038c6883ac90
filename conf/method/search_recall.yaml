name: search_recall
_target_: baselines.search.ours.WithRecall
sweep: [0.95, 0.8, 0.9, 0.98]  # the recall that is asked for
