"""The pictures of `cabin distances` and `cabin cluster`. matplotlib is imported only when one is drawn."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from cabin.data.rows import name_of
from cabin.distances.matrix import distance_matrix
from cabin.distances.segments import Segments
from cabin.support.atomic import atomic_write

_MOST_ROWS, _MOST_LABELS, _LONGEST_LABEL, _MOST_POINTS, _MOST_IN_KEY = 1000, 50, 24, 20_000, 35
# Okabe and Ito's, and four of Paul Tol's. Beyond ten clusters they repeat, so each cluster also bears its number.
_COLOURS = "#0072B2 #E69F00 #009E73 #CC79A7 #56B4E9 #D55E00 #332288 #999933 #882255 #777777"


def check_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".pdf"):
        raise ValueError(f"--plot writes .png or .pdf files, not {path.name}.")


@contextmanager
def _axes(title: str, path: Path) -> Iterator[Any]:
    """They are saved at the end. Names stay text, and a letter that the font lacks is drawn as a box."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((9, 8), dpi=160, layout="constrained")
        yield figure.add_subplot(title=title)
        with atomic_write(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower())


def draw_heatmap(rows: Segments, names: Sequence[str] | np.ndarray | None, what: str, path: Path) -> None:
    n_rows = len(rows)
    shown = np.linspace(0, n_rows - 1, min(n_rows, _MOST_ROWS)).round().astype(int)
    ticks = range(0, len(shown), -(-len(shown) // _MOST_LABELS))
    labels = [" ".join(name_of(names, shown[tick]).split()) for tick in ticks]
    labels = [f"{name[:_LONGEST_LABEL]}…" if len(name) > _LONGEST_LABEL else name for name in labels]
    which = f"{n_rows:,} rows" if len(shown) == n_rows else f"{len(shown):,} evenly spaced rows of {n_rows:,}"
    with _axes(f"{what} among {which}", path) as axes:
        distances = distance_matrix(rows.pick(shown))
        image = axes.imshow(distances, vmin=0, vmax=max(1, distances.max()), cmap="viridis", interpolation="nearest")
        axes.set_xticks(ticks, labels, rotation=90, fontsize=7)
        axes.set_yticks(ticks, labels, fontsize=7)
        axes.figure.colorbar(image, shrink=0.8)


def draw_clusters(points: np.ndarray, labels: np.ndarray, title: str, path: Path) -> None:
    # In a random order, so that no cluster hides the others.
    shown, sizes = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS], np.bincount(labels)
    centred, labels = points[shown] - points[shown].mean(axis=0), labels[shown]
    flat = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    colours = np.resize(_COLOURS.split(), len(sizes))
    sampled = f" A random {len(shown):,} rows are drawn." if len(shown) < len(points) else ""
    with _axes(title, path) as axes:
        axes.scatter(*flat.T, s=18 if len(shown) < 1000 else 6, c=colours[labels], linewidths=0)
        for line, cluster in enumerate(np.unique(labels).tolist()):
            box = {"boxstyle": "round", "facecolor": "white", "edgecolor": colours[cluster], "alpha": 0.85}
            axes.text(*np.median(flat[labels == cluster], axis=0), cluster, ha="center", va="center", bbox=box)
            if line < _MOST_IN_KEY:
                axes.scatter([], [], color=colours[cluster], label=f"{cluster}: size {sizes[cluster]:,}")
        axes.figure.legend(loc="outside right upper", frameon=False)
        note = "The two widest directions of a spectral embedding.\nClusters that overlap here may part in others."
        axes.set(xticks=[], yticks=[], xlabel=note + sampled)
