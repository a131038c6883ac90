"""A heatmap of distances. It is drawn with Pillow, since the library does not depend on matplotlib."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cabin.cli.names import Names
from cabin.distances.matrix import distance_matrix
from cabin.distances.source import DistanceSource
from cabin.support.atomic import atomic_write

_SIDE, _MOST_LABELS, _LONGEST_LABEL = 1000, 50, 24
# From dark blue through teal to yellow, always lighter, so that it reads in grey and to the colour-blind.
_COLOURS = np.array([(20, 20, 75), (40, 85, 140), (35, 145, 140), (120, 200, 100), (250, 235, 70)])


def check_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".pdf"):
        raise ValueError(f"--plot writes .png or .pdf files, not {path.name}.")


def _coloured(shares: np.ndarray, size: tuple[int, int]) -> Image.Image:
    channels = [np.interp(shares, np.linspace(0, 1, len(_COLOURS)), channel) for channel in _COLOURS.T]
    return Image.fromarray(np.dstack(channels).astype(np.uint8)).resize(size, Image.Resampling.NEAREST)


def _ticks(top: float) -> np.ndarray:
    power = 0.1 if top <= 1 else 10 ** max(0, math.floor(math.log10(top / 4)))
    return np.arange(0, top + 1e-6, next(power * step for step in (1, 2, 5, 10) if top / (power * step) <= 8))


def draw_heatmap(source: DistanceSource, names: Names, what: str, path: Path) -> None:
    n_rows = len(source)
    shown = np.linspace(0, n_rows - 1, min(n_rows, _SIDE)).round().astype(int)
    distances = distance_matrix(source.take(shown))
    top, font = max(1.0, float(distances.max())), ImageFont.load_default(15)

    labels = {}
    for place in range(0, len(shown), -(-len(shown) // _MOST_LABELS)):
        name = " ".join(names.text(shown[place]).split())
        labels[(place + 0.5) / len(shown) * _SIDE] = f"{name[:_LONGEST_LABEL]}…" if len(name) > _LONGEST_LABEL else name
    margin = int(max(map(font.getlength, labels.values()))) + 20
    strip = Image.new("RGB", (margin, _SIDE), "white")
    for middle, label in labels.items():
        ImageDraw.Draw(strip).text((margin - 8, min(max(middle, 8), _SIDE - 8)), label, "black", font, anchor="rm")

    above, bar = 60, margin + _SIDE + 30
    image = Image.new("RGB", (bar + 110, above + _SIDE + margin), "white")
    image.paste(_coloured(distances / top, (_SIDE, _SIDE)), (margin, above))
    image.paste(strip, (0, above))
    image.paste(strip.transpose(Image.Transpose.ROTATE_90), (margin, above + _SIDE))
    image.paste(_coloured(np.linspace(1, 0, 256)[:, None], (24, _SIDE)), (bar, above))
    pen = ImageDraw.Draw(image)
    for tick in _ticks(top):
        pen.text((bar + 30, above + _SIDE * (1 - tick / top)), f"{tick:,.7g}", "black", font, anchor="lm")
    which = f"{n_rows:,} rows" if len(shown) == n_rows else f"{len(shown):,} evenly spaced rows of {n_rows:,}"
    title = f"{what} among {which}"
    pen.text((margin, above / 2), title, "black", ImageFont.load_default(22), anchor="lm")
    with atomic_write(path) as file:
        image.save(file, path.suffix[1:].upper())
