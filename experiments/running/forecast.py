"""Say how long the missing cells of a request will take, by what such cells took in the published run."""

import functools
import math
from collections import defaultdict

from experiments.datasets.prepare import prepare
from experiments.datasets.settings import DatasetInfo
from experiments.planning.cells import Cell
from experiments.planning.experiment import experiment_named
from experiments.planning.plans import plan
from experiments.planning.request import Request
from experiments.records.frozen import frozen_records
from experiments.records.record import Record
from experiments.records.store import Store
from experiments.running.budget import affordable_seeds, seed_cost
from experiments.running.runner import still_holds
from experiments.support.paths import PUBLISHED

# Beyond a cell's own work; and for the first cell of a method, or one after a failure, which may need a new worker.
_SECONDS_A_CELL = 0.03
_SECONDS_A_WORKER = 3


@functools.cache
def _published(experiment: str) -> dict[str, list[Record]]:
    """Give the records of the first seed, by method."""
    found = defaultdict(list)
    for record in frozen_records(PUBLISHED, experiment):
        if record.cell.seed == 0 and not record.provisional:
            found[record.cell.method.name].append(record)
    return found


def _size(data: DatasetInfo, n_rows: int | None) -> float:
    return max(1.0, data.n_values * min(1, (n_rows or data.n_rows) / data.n_rows))


def _seconds(cells: list[Cell], data: DatasetInfo) -> tuple[float, float]:
    """Give the time of the longest of one seed's cells, and of all, from the most similar ones that were published."""
    cell = cells[0]
    published = _published(cell.experiment)
    records = published.get(cell.method.name) or published.get("cabin", [])
    if not records:
        return 0, 0

    def scales(record: Record) -> tuple[float, float]:
        by_size = _size(data, cell.settings.n_rows) / _size(record.dataset, record.cell.settings.n_rows)
        return by_size, max(cell.dim, 1) / max(record.cell.dim, 1)

    nearest = min(records, key=lambda record: sum(abs(math.log(scale)) for scale in scales(record)))
    alike = [record for record in records if (record.dataset, record.cell.dim) == (nearest.dataset, nearest.cell.dim)]
    alike = alike[: len(cells)]
    scale = math.prod(scales(nearest))
    if nearest.status in ("oom", "dns") and scale >= 1:
        return math.inf, math.inf
    return scale * max(record.cell_seconds or 0 for record in alike), scale * seed_cost(alike)


def forecast(request: Request, counted: set[str]) -> tuple[int, float]:
    """Give the number of missing cells and their seconds. Those in ``counted`` are left out, and the rest join it."""
    dataset = prepare(request.dataset, request.data_dir, request.cache_dir)
    store = Store(request.results_dir / request.experiment / dataset.info.name)
    points: dict[tuple[str, int], dict[int, list[Cell]]] = defaultdict(lambda: defaultdict(list))
    for cell in plan(request, dataset.info.checksum, dataset.n_classes):
        points[cell.method.name, cell.dim][cell.seed].append(cell)
    n_missing = 0
    seconds = 0.0
    failed = set()
    started = set()
    for (method, dim), by_seed in points.items():
        if method in failed and dim != experiment_named(request.experiment).always_tried_dim:
            continue
        seeds = list(by_seed.values())
        longest, cost = _seconds(seeds[0], dataset.info)
        if stored := [record for cell in seeds[0] if (record := store.load(cell))]:
            longest = math.inf if stored[0].status in ("oom", "dns") else 0
            cost = seed_cost(stored)
        if longest > request.limits.seconds:
            seeds = [seeds[0][:1]]
            cost = request.limits.seconds + _SECONDS_A_WORKER
            failed |= {method} if request.pass_over else set()
        elif request.seconds_for_seeds is not None:
            is_skipped = bool(stored) and stored[0].status != "ok"
            seeds = seeds[: 1 if is_skipped else max(1, affordable_seeds(len(seeds), request.seconds_for_seeds, cost))]
        for cells in seeds:
            for cell in cells:
                record = None if request.force else store.load(cell)
                if (key := cell.key) not in counted and not (record and still_holds(record, request.limits)):
                    counted.add(key)
                    started.add(method)
                    n_missing += 1
                    seconds += cost / len(cells) + _SECONDS_A_CELL
    return n_missing, seconds + len(started) * _SECONDS_A_WORKER / 3
