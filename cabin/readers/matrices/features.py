"""A 10x file may count antibodies and CRISPR guides beside genes. Their large counts would outweigh the genes'."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from cabin.readers.errors import ReadError
from cabin.support.options import option

GENES = "Gene Expression"
ALL = "all"


def chosen_features(path: Path, kinds: list[str], asked: str | None, note: Callable[[str], None]) -> np.ndarray | None:
    """Whether each feature is kept, or None if all are. ``asked`` is a kind, several with commas, or "all"."""
    known = list(dict.fromkeys(kinds))
    if (asked or "").lower() == ALL or (asked is None and (len(known) < 2 or GENES not in known)):
        return None
    wanted = {kind.strip().lower() for kind in (asked or GENES).split(",")}
    if not wanted <= {kind.lower() for kind in known}:
        raise ReadError(
            path, f"it has no features {asked!r}. Choose with " + option("group") + f": {', '.join([*known, ALL])}."
        )
    kept = np.array([kind.lower() in wanted for kind in kinds])
    if others := [kind for kind in known if kind.lower() not in wanted]:
        left_out = f"kept the {kept.sum():,} features of {asked or GENES}, and left out {', '.join(others)} ("
        note(left_out + option("group") + f" chooses another kind, or {ALL})")
    return kept
