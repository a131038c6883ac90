"""Alignments and genotypes, which are held as their differences from a consensus.

In their matrix, 0 is the consensus and ``MISSING_CALL`` is missing. An alignment's other codes are its letters in
ASCII, and its consensus is part of how it was read. That of genotypes is the reference allele of each site.
"""

from dataclasses import replace

import numpy as np

from cabin.data.reading import MISSING_CALL, Reading
from cabin.data.reference import departures
from cabin.data.rows import Rows


def _kind(reading: Reading) -> str:
    if reading.consensus is not None:
        return f"an alignment of {len(reading.consensus):,} sites ({reading.alphabet})"
    return "a VCF file" if reading.sites_digest is not None else "a table or a matrix"


def require_same_kind(reading: Reading, other: Reading) -> None:
    if _kind(reading) != _kind(other):
        raise ValueError(
            f"One set of rows is {_kind(reading)} and the other {_kind(other)}, so they cannot be compared. "
            "Give both in one form, and align sequences together or to one reference."
        )


def require_same_sites(reading: Reading, other: Reading) -> None:
    require_same_kind(reading, other)
    if reading.sites_digest != other.sites_digest:
        raise ValueError(
            "The VCF files do not list the same sites in the same order. Merge them, as `bcftools merge` does."
        )


def on_consensus(rows: Rows, reading: Reading) -> Rows:
    """The rows as differences from the consensus of other rows, which were read in this way."""
    require_same_sites(reading, rows.reading)
    if reading.consensus == rows.reading.consensus:
        return rows
    old, new = (np.frombuffer(str(way.consensus).encode(), np.uint8) for way in (rows.reading, reading))
    # As letters XORed with the consensus, they move to another by one more XOR.
    xored = replace(rows, categories=np.maximum(rows.categories, 0) ^ old[rows.attributes])
    sites = np.flatnonzero(old != new)
    moved = departures(xored, np.array([sites, old[sites] ^ new[sites]], np.int64))
    letters = moved.categories ^ new[moved.attributes]
    moved_reading = rows.reading.changed(consensus=reading.consensus)
    return replace(moved, categories=np.where(letters == 0, MISSING_CALL, letters), reading=moved_reading)
