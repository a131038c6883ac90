name: search_pynndescent
_target_: baselines.search.peers.NNDescent
n_neighbors: 30
sweep: [0.0, 0.05, 0.1, 0.15, 0.2, 0.3]  # epsilon
