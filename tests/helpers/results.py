"""Made-up results, in the form that the report reads."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from experiments.records.record import encode_array
from experiments.reporting.claims.claim import PAPER

_MEASURES = {"rmse": ["rmse"], "neighbours": ["rmse"], "heatmap": ["mae"], "speed": ["seconds"], "variance": []}
_MEASURES["clustering"] = ["nmi", "ari", "purity", "inverse_purity"]


def _record(status, arrays):
    settings = SimpleNamespace(trials=1000, n_pairs=100)
    data = SimpleNamespace(n_rows=1500, n_columns=12_000)
    return SimpleNamespace(
        cell=SimpleNamespace(settings=settings), dataset=data, status=status, provisional=False, arrays=arrays
    )


def made_up(experiment, values, dataset="kos", dim=1000, authors=True, **columns):
    """``values`` has a status or a score for each method and seed. For the variance, a score is a dict of arrays."""
    fixed = {"experiment": experiment, "dataset": dataset, "dataset_name": dataset, "dataset_options": "", "dim": dim}
    fixed |= {"settings": "", "stand_in": dataset.endswith("_like"), "stale": False, "supervised": False, "k": 5}
    fixed |= {"variant": 0, "place": 0, "colour": None}
    fixed |= {"contended": False, "passed_over_after": None, "limit_seconds": 60, "limit_memory_gb": 8}
    rows = []
    for method, seeds in values.items():
        name = f"{method}_authors" if authors and method in PAPER["notebooks"] else method
        for seed, value in enumerate(np.atleast_1d(seeds).tolist()):
            status = value if isinstance(value, str) else "ok"
            arrays = {key: encode_array(array) for key, array in value.items()} if isinstance(value, dict) else {}
            row = {"method": name, "label": method, "seed": seed, "status": status, "record": _record(status, arrays)}
            scores = dict.fromkeys(_MEASURES[experiment] if status == "ok" else [], value)
            rows.append({**fixed, "deterministic": False, **row, **scores, **columns})
    return pd.DataFrame(rows)


def noisy(means, n_seeds=10, spread=0.01, seed=0):
    rng = np.random.default_rng(seed)
    return {method: mean * np.exp(spread * rng.normal(size=n_seeds)) for method, mean in means.items()}
