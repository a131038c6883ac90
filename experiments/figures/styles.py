"""A method has one colour, marker and dash, in every figure and in the report."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
from matplotlib.colors import to_hex, to_rgb

from experiments.comparing.selection import in_natural_order

# Okabe and Ito's and Paul Tol's colours, moved until any two differ to a reader who lacks one kind of cone. In one
# figure, only versions of one method share a colour.
_BLACK, _GREY = "#000000", "#8C8C8C"
_ORANGE, _GREEN, _SKY, _ROSE, _OLIVE, _BLUE = "#F3AC00", "#7AAE7E", "#4DB9F7", "#CE71B6", "#A69237", "#194EB8"
_VERMILION, _INDIGO, _WINE, _SAND, _FOREST = "#BE3C00", "#302080", "#8B1E53", "#C6CB7C", "#008045"
_VIOLET = "#7D59FA"
# For methods that a crowded figure leaves in the background.
PALE = "#CFCFCF"
# For other people's methods.
_SPARE_COLOURS, _SPARE_MARKERS = ("#613300", "#AB4785"), "*H8"
_SOLID = ()
_DASHED = (3.5, 1.5)
_DOTTED = (1, 1.5)
_VARIANT_DASHES = (_SOLID, _DASHED, _DOTTED, (5, 1.5, 1, 1.5))


class Style(NamedTuple):
    colour: str
    marker: str
    dashes: tuple[float, ...] = _SOLID


_STYLES = {
    "full_data": Style(_GREY, "s"),
    "cabin_authors": Style(_BLACK, "o"),
    "cabin": Style(_BLACK, "h", _DASHED),
    "bcs_authors": Style(_ORANGE, "s"),
    "bcs": Style(_ORANGE, "p", _DASHED),
    "hlsh_authors": Style(_GREEN, "^"),
    "hlsh": Style(_GREEN, "<", _DASHED),
    "fh_authors": Style(_SKY, "D"),
    "fh": Style(_SKY, "d", _DASHED),
    "simhash": Style(_ROSE, "v"),
    "kt": Style(_OLIVE, "P"),
    "kt_fast": Style(_OLIVE, "X", _DASHED),
    "lsa": Style(_BLUE, "<"),
    "pca": Style(_VERMILION, ">"),
    "lda": Style(_FOREST, "p"),
    "nnmf": Style(_VIOLET, "h"),
    "mca": Style(_WINE, "d"),
    "mca_sparse": Style(_WINE, "X", _DASHED),
    "vae": Style(_SAND, "o"),
    "chi2": Style(_INDIGO, "P", _DOTTED),
    "mi": Style(_SAND, "X", _DOTTED),
    "bcs_corrected": Style(_ORANGE, "X", _DOTTED),
    "fh_corrected": Style(_SKY, "X", _DOTTED),
    "simhash_corrected": Style(_ROSE, "P", _DOTTED),
    "cabin_shared_psi": Style(_VERMILION, "P", _DOTTED),
    "cabin_cell_coin": Style(_BLUE, "X", _DOTTED),
    "calibrated": Style(_VERMILION, "o"),
    "lowrank": Style(_WINE, "^"),
    "parity": Style(_BLUE, "s"),
    "parity_elements": Style(_VIOLET, "D"),
    "bottleneck": Style(_ORANGE, "D"),
    "spectral": Style(_INDIGO, "o"),
    "spectral_calibrated": Style(_WINE, "s"),
    "lsa_pipeline": Style(_GREEN, "P", _DASHED),
    "fsketch": Style(_SAND, "P", _DASHED),
    "oddsketch": Style(_FOREST, "X", _DASHED),
    "gxbits": Style(_OLIVE, "v", _DASHED),
    "minhash": Style(_GREEN, "D", _DASHED),
    "svd_codes": Style(_INDIGO, ">", _DASHED),
    "lossless": Style(_GREY, "D", _DASHED),
    "search_exact": Style(_BLACK, "D"),
    "search_recall": Style(_VERMILION, "D"),
    "search_sketches": Style(_WINE, "v"),
    "search_rerank": Style(_ROSE, "^"),
    "search_faiss_scan": Style(_SKY, "s", _DASHED),
    "search_faiss_hnsw": Style(_BLUE, "o", _DASHED),
    "search_usearch": Style(_FOREST, "<", _DASHED),
    "search_sparse_dot_topn": Style(_OLIVE, "p", _DASHED),
    "search_pynndescent": Style(_ORANGE, "h", _DASHED),
    "density_only": Style(_GREY, "o", _DOTTED),
}


def plain_name(name: str) -> str:
    """Of a method or a dataset, without the options of a variant."""
    return name.partition(" (")[0]


def is_known(method: str) -> bool:
    return plain_name(method) in _STYLES


def _paler(colour: str, share: float) -> str:
    red, green, blue = (part + share * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def style_for(method: str, variant: int = 0, place: int = 0, colour: str | None = None) -> Style:
    """A user's method gets one by its ``place`` among theirs. Variants differ in shade, marker and dashes."""
    spare = Style(_SPARE_COLOURS[place % 2], _SPARE_MARKERS[place % 3], _VARIANT_DASHES[place // 2 % 4])
    found = _STYLES.get(plain_name(method), spare)
    found = found._replace(colour=colour or found.colour)
    if not variant:
        return found
    markers = [marker for marker in "os^Dv<>p" if marker != found.marker]
    dashes = [found.dashes, *(pattern for pattern in _VARIANT_DASHES if pattern != found.dashes)]
    shade = _paler(found.colour, (0, 0.3, 0.55)[variant % 3])
    return Style(shade, markers[(variant - 1) % len(markers)], dashes[variant % len(dashes)])


def style_of(rows: pd.DataFrame) -> Style:
    first = {column: rows[column].iloc[0] for column in ("method", "variant", "place", "colour")}
    return style_for(**first | {"colour": None if pd.isna(first["colour"]) else first["colour"]})


def in_method_order(methods: Iterable[str]) -> list[str]:
    known = list(_STYLES)
    return sorted(in_natural_order(methods), key=lambda name: [*known, plain_name(name)].index(plain_name(name)))
