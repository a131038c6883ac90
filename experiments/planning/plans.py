"""Which cells a request stands for."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from experiments.planning.cells import Cell
from experiments.planning.methods import method_traits
from experiments.planning.request import Request
from experiments.planning.settings import MethodSettings
from experiments.support.messages import UserError

# The dimension of the paper's Tables 3 and 4 and Figure 10.
TABLE_DIM = 1000

# Cells on the unreduced data.
FULL_DATA = MethodSettings.of({"name": "full_data", "label": "Full data", "measure": "full_clustering"})
BINEM = MethodSettings.of({"name": "binem", "label": "BinEm", "measure": "binem"})
EXACT = MethodSettings.of({"name": "exact", "label": "Exact", "measure": "exact"})


def by_package(method: MethodSettings) -> MethodSettings:
    """The same method, clustered by the kmodes package."""
    label = f"{method_traits(method).label}, kmodes package"
    return method.changed(name=f"{method.name}_kmodes_package", label=label, engine="kmodes")


def _cells(request: Request, checksum: str) -> Iterator[Cell]:
    experiment, first_seed = request.experiment, request.seeds[0]

    def cell(method: MethodSettings, dim: int, seed: int, k: int | None = None, on: Cell | None = None) -> Cell:
        return Cell(experiment, checksum, request.settings, method, dim, seed, k, on.key if on else None)

    table_dim = min(request.dims, key=lambda dim: abs(dim - TABLE_DIM))
    names = {method.name: method for method in request.methods}
    if experiment == "heatmap":
        yield cell(EXACT, 0, 0)
    if experiment == "variance" and "cabin" in names:
        yield cell(BINEM, 0, first_seed)
    ks: Sequence[int | None] = sorted(request.ks) if experiment == "clustering" else [None]
    for method in request.methods:
        traits = method_traits(method)
        # The seed also picks the clusters' starts, and repeats a timing.
        once = traits.deterministic and experiment not in ("clustering", "speed")
        seeds = request.seeds[:1] if once else request.seeds
        needs_clusters = experiment == "clustering" or (experiment == "speed" and traits.supervised)
        dims = [table_dim] if traits.fixed_size and experiment == "clustering" else request.dims
        for dim, seed, k in itertools.product(dims, seeds, ks):
            clusters = cell(FULL_DATA, 0, seed, k) if needs_clusters else None
            if clusters:
                yield clusters
            yield cell(method, dim, seed, k, clusters)
    cabins = [names[name] for name in ("cabin", "cabin_authors") if name in names]
    if request.time_kmodes_package and request.settings.engine != "kmodes" and cabins:
        for seed in request.seeds[: request.kmodes_package_seeds]:
            clusters = cell(FULL_DATA, 0, seed, request.ks[0])
            for method in cabins:
                yield cell(by_package(method), table_dim, seed, clusters.k, clusters)
            yield cell(by_package(FULL_DATA), 0, seed, clusters.k, clusters)


def plan(request: Request, data_checksum: str, n_classes: int = 0) -> list[Cell]:
    """In running order: first the cells that others build on, then each method from small to large."""
    if request.k_of_classes and n_classes > 1 and n_classes not in request.ks:
        request = replace(request, ks=[*request.ks, n_classes])
    if request.experiment == "clustering" and not request.ks:
        raise UserError("This dataset has no classes, so k=classes means nothing. Give a number, as in k=5.")
    cells = {cell.key: cell for cell in _cells(request, data_checksum)}.values()
    return sorted(cells, key=lambda cell: cell.method != FULL_DATA)
