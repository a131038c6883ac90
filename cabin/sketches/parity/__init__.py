"""The sketch for near-duplicates."""
