"""Which cells a request stands for."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from experiments.planning.cells import Cell
from experiments.planning.experiment import TABLE_DIM, experiment_named
from experiments.planning.methods import method_traits
from experiments.planning.request import Request
from experiments.planning.settings import PACKAGE, MethodSettings
from experiments.support.messages import UserError

FULL_DATA = MethodSettings.of({"name": "full_data", "label": "Full data", "measure": "full_clustering"})


def by_package(method: MethodSettings) -> MethodSettings:
    """The same method, clustered by the kmodes package."""
    label = f"{method_traits(method).label}, kmodes package"
    return method.changed(name=method.name + PACKAGE, label=label, engine="kmodes")


def _cells(request: Request, checksum: str) -> Iterator[Cell]:
    experiment = experiment_named(request.experiment)

    def cell(method: MethodSettings, dim: int, seed: int, k: int | None = None, on: Cell | None = None) -> Cell:
        return Cell(request.experiment, checksum, request.settings, method, dim, seed, k, on.key if on else None)

    table_dim = min(request.dims, key=lambda dim: abs(dim - TABLE_DIM))
    names = {method.name: method for method in request.methods}
    for method, seed in experiment.on_full_data(names, request.seeds[0]):
        yield cell(method, 0, seed)
    ks: Sequence[int | None] = sorted(request.ks) if experiment.has_k else [None]
    for method in request.methods:
        traits = method_traits(method)
        seeds = request.seeds[:1] if traits.deterministic and not experiment.is_seeded else request.seeds
        needs_clusters = experiment.has_k or (experiment.gives_labels and traits.supervised)
        dims = [table_dim] if traits.fixed_size and experiment.has_k else request.dims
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
    if experiment_named(request.experiment).has_k and not request.ks:
        raise UserError("This dataset has no classes, so k=classes means nothing. Give a number, as in k=5.")
    cells = {cell.key: cell for cell in _cells(request, data_checksum)}.values()
    return sorted(cells, key=lambda cell: cell.method != FULL_DATA)
