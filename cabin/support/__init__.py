"""Small helpers that know nothing of rows or sketches."""
