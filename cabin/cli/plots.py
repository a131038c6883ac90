"""The pictures of `cabin distances` and `cabin cluster`. matplotlib is imported only when one is drawn."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from cabin.clustering.describing import Trait
from cabin.data.rows import name_of
from cabin.distances.matrix import distance_matrix
from cabin.distances.segments import Segments
from cabin.support.atomic import atomic_write
from cabin.support.messages import printable

_MOST_ROWS = 1000
_MOST_LABELS = 50
_LONGEST_LABEL = 24
_LONGEST_TRAIT = 60
_MOST_POINTS = 20_000
_MOST_DESCRIBED = 20
_INCHES_A_LINE = 0.2
# Okabe and Ito's, and four of Paul Tol's. Beyond ten clusters they repeat, so each cluster also bears its number.
_COLOURS = "#0072B2 #E69F00 #009E73 #CC79A7 #56B4E9 #D55E00 #332288 #999933 #882255 #777777"


def check_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".pdf"):
        raise ValueError(f"--plot writes .png or .pdf files, not {path.name}.")


@contextmanager
def _figure(size: tuple[float, float], path: Path) -> Iterator[Any]:
    """It is saved at the end. Names stay text, and a letter that the font lacks is drawn as a box."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(size, dpi=160, layout="constrained")
        yield figure
        with atomic_write(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower())


def _shortened(text: str, length: int) -> str:
    """Cut the middle out, since the end of a trait is its value."""
    text = printable(" ".join(text.split()))
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-length // 2 :]}"


def draw_heatmap(rows: Segments, names: Sequence[str] | np.ndarray | None, what: str, path: Path) -> None:
    n_rows = len(rows)
    shown = np.linspace(0, n_rows - 1, min(n_rows, _MOST_ROWS)).round().astype(int)
    ticks = range(0, len(shown), -(-len(shown) // _MOST_LABELS))
    labels = [_shortened(name_of(names, shown[tick]), _LONGEST_LABEL) for tick in ticks]
    which = f"{n_rows:,} rows" if len(shown) == n_rows else f"{len(shown):,} evenly spaced rows of {n_rows:,}"
    with _figure((9, 8), path) as figure:
        axes = figure.add_subplot(title=f"{what} among {which}")
        distances = distance_matrix(rows.pick(shown))
        image = axes.imshow(distances, vmin=0, vmax=max(1, distances.max()), cmap="viridis", interpolation="nearest")
        axes.set_xticks(ticks, labels, rotation=90, fontsize=7)
        axes.set_yticks(ticks, labels, fontsize=7)
        axes.figure.colorbar(image, shrink=0.8)


def _draw_map(axes: Any, points: np.ndarray, labels: np.ndarray, colours: np.ndarray, n_rows: int) -> None:
    # In a random order, so that no cluster hides the others.
    shown = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]
    labels = labels[shown]
    centred = np.pad(points[shown] - points[shown].mean(axis=0), ((0, 0), (0, 1)))
    flat = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    axes.scatter(*flat.T, s=18 if len(shown) < 1000 else 5, c=colours[labels], linewidths=0)
    for cluster in np.unique(labels).tolist():
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": colours[cluster], "alpha": 0.85}
        axes.text(*np.median(flat[labels == cluster], axis=0), cluster, ha="center", va="center", bbox=box)
    note = (
        "Rows with like values lie near each other. Clusters that overlap\nin these two directions may part in others."
    )
    sampled = f" {len(shown):,} rows are drawn." if len(shown) < n_rows else ""
    axes.set(xticks=[], yticks=[], xlabel=note + sampled, box_aspect=1, anchor="N")


def _draw_traits(axes: Any, traits: dict[int, list[Trait]], sizes: np.ndarray, colours: np.ndarray) -> None:
    """Give each cluster a heading, and below it a bar for each trait."""
    lines = []
    for cluster, own in traits.items():
        lines.append((f"Cluster {cluster}: {sizes[cluster]:,} {'row' if sizes[cluster] == 1 else 'rows'}", "bold"))
        for trait in own:
            axes.barh(len(lines), 100 * np.nan_to_num(trait.inside), 0.7, color=colours[cluster])
            axes.plot(100 * trait.outside, len(lines), "o", color="black", markeredgecolor="white", clip_on=False)
            lines.append((_shortened(trait.text, _LONGEST_TRAIT), "normal"))
    axes.set_yticks(range(len(lines)), [text for text, _ in lines], fontsize=9)
    for label, (_, weight) in zip(axes.get_yticklabels(), lines, strict=True):
        label.set_fontweight(weight)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    note = "% that have it, in the cluster (bar) and outside (dot).\nRows in which it is missing are not counted."
    axes.set(xlim=(0, 100), ylim=(len(lines) - 0.4, -0.6), xlabel=note)


def draw_clusters(
    points: np.ndarray, rows: np.ndarray, labels: np.ndarray, traits: dict[int, list[Trait]], title: str, path: Path
) -> None:
    """Draw a map of some ``rows``, which lie at these points, beside what marks each cluster."""
    sizes = np.bincount(labels[labels >= 0])
    colours = np.resize(_COLOURS.split(), len(sizes))
    largest = sorted(sorted(traits, key=lambda cluster: -sizes[cluster])[:_MOST_DESCRIBED])
    shown = {cluster: traits[cluster][: 4 if len(largest) <= 8 else 2] for cluster in largest}
    n_lines = sum(1 + len(own) for own in shown.values())
    with _figure((14, max(7, 1.2 + _INCHES_A_LINE * n_lines)), path) as figure:
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        _draw_map(left, points, labels[rows], colours, len(labels))
        _draw_traits(right, shown, sizes, colours)
        left.set_title(title)
        right.set_title("What marks " + ("each cluster" if len(shown) == len(traits) else f"the {len(shown)} largest"))
