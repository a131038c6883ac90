"""Clusters of rows and of sketches."""
