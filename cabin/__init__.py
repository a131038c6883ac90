"""Short bit sketches of categorical rows, and Hamming distances estimated from them.

The names in ``__all__`` are the public interface; the modules that hold them may move.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.4.0"

if TYPE_CHECKING:
    from cabin.clustering.bottleneck.estimator import Clustering as Clustering
    from cabin.clustering.kmodes.estimator import KModes as KModes
    from cabin.clustering.linkage.estimator import SingleLinkage as SingleLinkage
    from cabin.clustering.spectral.estimator import SpectralClustering as SpectralClustering
    from cabin.clustering.spectral.estimator import SpectralEmbedding as SpectralEmbedding
    from cabin.data.bits import Bits as Bits
    from cabin.data.dataset import Dataset as Dataset
    from cabin.exact.measure import hamming as hamming
    from cabin.readers.errors import ReadError as ReadError
    from cabin.readers.opening import read as read
    from cabin.search.index import Index as Index
    from cabin.search.partitioned import DaskIndex as DaskIndex
    from cabin.search.partitioned import DaskSketches as DaskSketches
    from cabin.search.transformer import NeighborsTransformer as NeighborsTransformer
    from cabin.sketches.cabin.estimator import BinEm as BinEm
    from cabin.sketches.cabin.estimator import BinSketch as BinSketch
    from cabin.sketches.cabin.estimator import Cabin as Cabin
    from cabin.sketches.calibrated.estimator import CalibratedSketch as CalibratedSketch
    from cabin.sketches.file import SketchFileError as SketchFileError
    from cabin.sketches.lowrank.estimator import LowRankSketch as LowRankSketch
    from cabin.sketches.making import recommend as recommend
    from cabin.sketches.making import sketch as sketch
    from cabin.sketches.parity.estimator import ParitySketch as ParitySketch
    from cabin.sketches.sizing import theorem_size as theorem_size
    from cabin.sketches.sketches import Sketches as Sketches
    from cabin.sketches.sketches import cham as cham
    from cabin.sketches.sketches import load_sketches as load_sketches
    from cabin.sketches.source import SaturationWarning as SaturationWarning
    from cabin.support.progress import show_progress as show_progress

# Loaded on first use: scikit-learn and numba take seconds to import, and not every caller needs both.
_NAMES = {
    "clustering.bottleneck.estimator": ["Clustering"],
    "clustering.kmodes.estimator": ["KModes"],
    "clustering.linkage.estimator": ["SingleLinkage"],
    "clustering.spectral.estimator": ["SpectralClustering", "SpectralEmbedding"],
    "data.bits": ["Bits"],
    "data.dataset": ["Dataset"],
    "exact.measure": ["hamming"],
    "readers.errors": ["ReadError"],
    "readers.opening": ["read"],
    "search.index": ["Index"],
    "search.partitioned": ["DaskIndex", "DaskSketches"],
    "search.transformer": ["NeighborsTransformer"],
    "sketches.cabin.estimator": ["BinEm", "BinSketch", "Cabin"],
    "sketches.calibrated.estimator": ["CalibratedSketch"],
    "sketches.file": ["SketchFileError"],
    "sketches.lowrank.estimator": ["LowRankSketch"],
    "sketches.making": ["recommend", "sketch"],
    "sketches.parity.estimator": ["ParitySketch"],
    "sketches.sizing": ["theorem_size"],
    "sketches.sketches": ["Sketches", "cham", "load_sketches"],
    "sketches.source": ["SaturationWarning"],
    "support.progress": ["show_progress"],
}
__all__ = sorted(name for names in _NAMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(import_module(f"cabin.{module}"), name)
    raise AttributeError(f"module 'cabin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
