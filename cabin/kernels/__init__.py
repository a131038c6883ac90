"""The numba code that several subjects share. Kernels trust their arguments: their callers validate."""
