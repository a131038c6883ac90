"""How many of an experiment's planned seeds a method can afford. Time alone decides, and never a score."""

from collections import defaultdict
from collections.abc import Hashable

from experiments.planning.cells import Cell
from experiments.records.record import Record

# A method that cannot afford all its seeds at some size gets at most so many there, to show roughly where it lies.
_FEW_SEEDS = 5


def _point(cell: Cell) -> Hashable:
    return cell.method.name, cell.dim


def seed_cost(records: list[Record]) -> float:
    """Of a further seed, from the cells of the first. Each of those was charged for the reduction that they share."""
    total = sum(record.cell_seconds or 0 for record in records)
    first = records[0]
    if first.cell.k is None or first.traits.supervised:
        return total
    reducing = [record.measures.get("seconds", 0) for record in records]
    return total - sum(reducing) + (0 if first.traits.deterministic else max(reducing))


def affordable_seeds(n_planned: int, seconds: float, cost: float) -> int:
    affordable = int(seconds // max(cost, 1e-9))
    return n_planned if affordable >= n_planned else min(affordable, _FEW_SEEDS)


class SeedBudget:
    def __init__(self, cells: list[Cell], seconds: float | None) -> None:
        """``seconds`` are for all the seeds of one method at one size. None allows every cell."""
        self._seconds = seconds
        self._seeds: dict[Hashable, dict[int, int]] = defaultdict(dict)
        for cell in cells:
            order = self._seeds[_point(cell)]
            order.setdefault(cell.seed, len(order))
        self._of_first_seed: dict[Hashable, list[Record]] = defaultdict(list)
        self._left_out: set[str] = set()
        # The names of the methods that got fewer seeds than were planned, though they can run.
        self.short: list[str] = []

    def note(self, record: Record) -> None:
        if self._seeds[point := _point(record.cell)][record.cell.seed] == 0:
            self._of_first_seed[point].append(record)

    def allows(self, cell: Cell) -> bool:
        order = self._seeds[_point(cell)]
        first = self._of_first_seed[_point(cell)]
        if self._seconds is None or order[cell.seed] == 0:
            return True
        finished = [record for record in first if record.status == "ok"]
        count = affordable_seeds(len(order), self._seconds, seed_cost(finished)) if finished else 0
        if order[cell.seed] < count and cell.builds_on not in self._left_out:
            return True
        self._left_out.add(cell.key)
        if finished and cell.method.name not in self.short:
            self.short.append(cell.method.name)
        return False
