"""The interface that exact rows and sketches share, and the matrix and the searches that are written against it."""
