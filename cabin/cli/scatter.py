"""The rows in two dimensions, coloured by cluster."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cabin.support.atomic import atomic_write

_SIDE, _MARGIN, _KEY, _MOST_POINTS, _MOST_IN_KEY = 1000, 70, 230, 20_000, 35
# Okabe and Ito's, and three of Paul Tol's. Beyond ten clusters they repeat, so each cluster also bears its number.
_COLOURS = [
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#332288",
    "#999933",
    "#882255",
    "#777777",
]


def _flattened(points: np.ndarray) -> np.ndarray:
    """On the two directions in which they spread most, from 0 to 1."""
    centred = points - points.mean(axis=0)
    flat = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    return (flat - flat.min(axis=0)) / np.maximum(np.ptp(flat, axis=0), 1e-6)


def draw_clusters(points: np.ndarray, labels: np.ndarray, title: str, path: Path) -> None:
    # In a random order, so that no cluster hides the others.
    shown, sizes = np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS], np.bincount(labels)
    places, radius = _MARGIN + _SIDE * _flattened(points[shown]), 5 if len(shown) < 1000 else 3
    image = Image.new("RGB", (_SIDE + 2 * _MARGIN + _KEY, _SIDE + 2 * _MARGIN), "white")
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(20)

    numbers = ImageFont.load_default(30 if len(sizes) <= len(_COLOURS) else 16)

    def dot(x: float, y: float, size: int, cluster: int) -> None:
        pen.ellipse((x - size, y - size, x + size, y + size), _COLOURS[cluster % len(_COLOURS)])

    for (x, y), cluster in zip(places.tolist(), labels[shown].tolist(), strict=True):
        dot(x, y, radius, cluster)
    for line, cluster in enumerate(np.unique(labels[shown]).tolist()):
        middle = tuple(np.median(places[labels[shown] == cluster], axis=0))
        pen.text(middle, str(cluster), "black", numbers, "mm", stroke_width=3, stroke_fill="white")
        if line < _MOST_IN_KEY:
            x, y = _SIDE + 2 * _MARGIN, _MARGIN + 28 * line
            dot(x, y, 8, cluster)
            pen.text((x + 18, y), f"{cluster}: size {sizes[cluster]:,}", "black", font, "lm")
    pen.text((_MARGIN, _MARGIN / 2), title, "black", ImageFont.load_default(24), "lm")
    sampled = f" A random {len(shown):,} are drawn." if len(shown) < len(points) else ""
    note = f"The two widest directions of a spectral embedding. Clusters that overlap here may part in others.{sampled}"
    pen.text((_MARGIN, _SIDE + 1.6 * _MARGIN), note, "#444444", ImageFont.load_default(17), "lm")
    with atomic_write(path) as file:
        image.save(file, path.suffix[1:].upper())
