"""True Hamming distances."""

from cabin.exact.measure import hamming

__all__ = ["hamming"]
