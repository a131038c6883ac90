"""Clusters that keep the most information about the columns: the sequential information bottleneck."""
