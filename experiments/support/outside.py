"""Let a researcher's own modules be imported from their folder, without letting them hide anything."""

import sys
from pathlib import Path

import baselines
import experiments


def make_importable(folder: Path) -> None:
    """It comes last on the path. If it has a package of one of our names, that package's modules join ours."""
    if not any(Path(entry).absolute() == folder for entry in sys.path):
        sys.path.append(str(folder))
    for package in (baselines, experiments):
        theirs = folder / package.__name__
        if theirs.is_dir() and not any(theirs.samefile(ours) for ours in package.__path__):
            package.__path__.append(str(theirs))
