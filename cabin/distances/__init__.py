"""The interface that exact rows and sketches share, and the matrix of distances."""
