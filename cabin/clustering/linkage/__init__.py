"""Single linkage: groups at thresholds, their names from run to run, and the minimum spanning tree."""
