"""Short bit sketches of categorical rows, and Hamming distances estimated from them.

The names in ``__all__`` are the public interface; the modules that hold them may move.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cabin.clustering.kmodes.estimator import KModes
    from cabin.clustering.linkage.estimator import SingleLinkage
    from cabin.clustering.spectral.estimator import SpectralClustering, SpectralEmbedding
    from cabin.data.dataset import Dataset
    from cabin.exact.measure import hamming
    from cabin.readers.errors import ReadError
    from cabin.readers.formats import read
    from cabin.search.index import Index
    from cabin.search.partitioned import DaskSketches
    from cabin.search.transformer import NeighborsTransformer
    from cabin.sketches.cabin.estimator import BinEm, BinSketch, Cabin
    from cabin.sketches.calibrated.estimator import CalibratedSketch
    from cabin.sketches.file import SketchFileError
    from cabin.sketches.lowrank.estimator import LowRankSketch
    from cabin.sketches.parity.estimator import ParitySketch
    from cabin.sketches.sizing import theorem_size
    from cabin.sketches.sketches import Sketches, cham, load_sketches
    from cabin.sketches.source import SaturationWarning

__all__ = [
    "BinEm",
    "BinSketch",
    "Cabin",
    "CalibratedSketch",
    "DaskSketches",
    "Dataset",
    "Index",
    "KModes",
    "LowRankSketch",
    "NeighborsTransformer",
    "ParitySketch",
    "ReadError",
    "SaturationWarning",
    "SingleLinkage",
    "SketchFileError",
    "Sketches",
    "SpectralClustering",
    "SpectralEmbedding",
    "cham",
    "hamming",
    "load_sketches",
    "read",
    "theorem_size",
]

# Loaded on first use: scikit-learn and numba take seconds to import, and not every caller needs both.
_MODULES = {
    "BinEm": "sketches.cabin.estimator",
    "BinSketch": "sketches.cabin.estimator",
    "Cabin": "sketches.cabin.estimator",
    "CalibratedSketch": "sketches.calibrated.estimator",
    "DaskSketches": "search.partitioned",
    "Dataset": "data.dataset",
    "Index": "search.index",
    "KModes": "clustering.kmodes.estimator",
    "LowRankSketch": "sketches.lowrank.estimator",
    "NeighborsTransformer": "search.transformer",
    "ParitySketch": "sketches.parity.estimator",
    "ReadError": "readers.errors",
    "SaturationWarning": "sketches.source",
    "SingleLinkage": "clustering.linkage.estimator",
    "SketchFileError": "sketches.file",
    "Sketches": "sketches.sketches",
    "SpectralClustering": "clustering.spectral.estimator",
    "SpectralEmbedding": "clustering.spectral.estimator",
    "cham": "sketches.sketches",
    "hamming": "exact",
    "load_sketches": "sketches.sketches",
    "read": "readers.formats",
    "theorem_size": "sketches.sizing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'cabin' has no attribute {name!r}")
    return getattr(import_module(f"cabin.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
