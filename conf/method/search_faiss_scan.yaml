name: search_faiss_scan
_target_: baselines.search.peers.FaissFlat
sweep: [10, 50, 250]  # candidates
