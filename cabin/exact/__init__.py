"""True Hamming distances."""

from cabin.exact.source import hamming

__all__ = ["hamming"]
