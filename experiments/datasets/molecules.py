"""Molecules as counts of their fragments, made from the wheel of the Python package molsets."""

import gzip
import zipfile
from array import array
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from cabin.support.progress import progress
from experiments.support.messages import UserError

# A fragment is an atom with all that is within this many bonds of it.
_RADIUS = 2


def _structures(wheel: Path, parts: Sequence[str]) -> list[str]:
    """In SMILES, the usual way of writing a molecule as a line of text."""
    with zipfile.ZipFile(wheel) as archive:
        texts = [gzip.decompress(archive.read(f"moses/dataset/data/{part}.csv.gz")).decode() for part in parts]
    return [line for text in texts for line in text.splitlines()[1:]]


def count_fragments(wheel: Path, parts: Sequence[str]) -> sp.csr_matrix:
    """Sparse Morgan counts: a row for each molecule, and the fragments in the order of their identifiers."""
    try:
        from rdkit.Chem import MolFromSmiles, rdFingerprintGenerator
    except ImportError:
        raise UserError(f"Reading the molecules of {wheel} needs RDKit: pip install rdkit") from None
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=_RADIUS)
    structures = _structures(wheel, parts)
    identifiers = array("q")
    counts = array("i")
    ends = [0]
    with progress("Counting fragments") as update:
        for structure in structures:
            fragments = generator.GetSparseCountFingerprint(MolFromSmiles(structure)).GetNonzeroElements()
            identifiers.extend(fragments)
            counts.extend(fragments.values())
            ends.append(len(counts))
            update(len(ends) / len(structures))
    distinct = np.unique(identifiers)
    columns = np.searchsorted(distinct, identifiers)
    return sp.csr_matrix((np.asarray(counts), columns, ends), shape=(len(structures), len(distinct))).sorted_indices()
