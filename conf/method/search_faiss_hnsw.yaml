name: search_faiss_hnsw
_target_: baselines.search.peers.FaissHNSW
links: 32
candidates_to_build: 100
sweep: [10, 20, 40, 80, 160, 320, 640]  # candidates
