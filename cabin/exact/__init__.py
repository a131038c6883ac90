"""True Hamming distances."""

from cabin.exact.pairwise import hamming

__all__ = ["hamming"]
