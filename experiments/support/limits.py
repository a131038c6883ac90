"""What a cell may use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_gb: float
