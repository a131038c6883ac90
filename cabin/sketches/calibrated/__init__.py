"""The sketch that learns from the data."""
