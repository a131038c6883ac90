"""A method has one colour, marker and dash, in every figure and in the report."""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

# Okabe and Ito's and Paul Tol's colours, moved until any two differ to a reader who lacks one kind of cone. In one
# figure, only versions of one method share a colour.
_BLACK, _GREY = "#000000", "#8C8C8C"
_ORANGE, _GREEN, _SKY, _ROSE, _OLIVE, _BLUE = "#F3AC00", "#7AAE7E", "#4DB9F7", "#CE71B6", "#A69237", "#194EB8"
_VERMILION, _INDIGO, _WINE, _SAND, _FOREST = "#BE3C00", "#302080", "#8B1E53", "#C6CB7C", "#008045"
_VIOLET = "#7D59FA"
# For other people's methods.
_SPARE_COLOURS, _SPARE_MARKERS = ("#613300", "#AB4785"), "*H8"
_SOLID, _DASHED, _DOTTED = (), (3.5, 1.5), (1, 1.5)


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: tuple[float, ...] = _SOLID


_LOOKS = {
    "full_data": Look(_GREY, "s"),
    "cabin_authors": Look(_BLACK, "o"),
    "cabin": Look(_BLACK, "h", _DASHED),
    "bcs_authors": Look(_ORANGE, "s"),
    "bcs": Look(_ORANGE, "p", _DASHED),
    "hlsh_authors": Look(_GREEN, "^"),
    "hlsh": Look(_GREEN, "<", _DASHED),
    "fh_authors": Look(_SKY, "D"),
    "fh": Look(_SKY, "d", _DASHED),
    "simhash": Look(_ROSE, "v"),
    "kt": Look(_OLIVE, "P"),
    "kt_fast": Look(_OLIVE, "X", _DASHED),
    "lsa": Look(_BLUE, "<"),
    "pca": Look(_VERMILION, ">"),
    "lda": Look(_FOREST, "p"),
    "nnmf": Look(_VIOLET, "h"),
    "mca": Look(_WINE, "d"),
    "mca_sparse": Look(_WINE, "X", _DASHED),
    "vae": Look(_SAND, "o"),
    "chi2": Look(_INDIGO, "P", _DOTTED),
    "mi": Look(_SAND, "X", _DOTTED),
    "bcs_corrected": Look(_ORANGE, "X", _DOTTED),
    "cabin_shared_psi": Look(_VERMILION, "P", _DOTTED),
    "cabin_cell_coin": Look(_BLUE, "X", _DOTTED),
    "calibrated": Look(_VERMILION, "o"),
    "lowrank": Look(_WINE, "^"),
    "parity": Look(_BLUE, "s"),
    "parity_elements": Look(_VIOLET, "D"),
    "spectral": Look(_INDIGO, "o"),
    "spectral_calibrated": Look(_WINE, "s"),
    "lsa_pipeline": Look(_GREEN, "P", _DASHED),
    "fsketch": Look(_SAND, "P", _DASHED),
    "oddsketch": Look(_ROSE, "X", _DASHED),
    "gxbits": Look(_OLIVE, "v", _DASHED),
    "minhash": Look(_GREEN, "D", _DASHED),
    "svd_codes": Look(_FOREST, ">", _DASHED),
    "lossless": Look(_GREY, "D", _DASHED),
    "density_only": Look(_GREY, "o", _DOTTED),
}


def plain_name(name: str) -> str:
    """Of a method or a dataset, without the options of a variant."""
    return name.partition(" (")[0]


def is_known(method: str) -> bool:
    return plain_name(method) in _LOOKS


def look(method: str, variant: int = 0) -> Look:
    """A method that is not listed gets one from its name. Its variants differ in their markers."""
    code = zlib.crc32(plain_name(method).encode())
    found = _LOOKS.get(plain_name(method), Look(_SPARE_COLOURS[code % 2], _SPARE_MARKERS[code // 2 % 3]))
    others = [marker for marker in "os^Dv<>p" if marker != found.marker]
    return found._replace(marker=others[(variant - 1) % len(others)]) if variant else found


def look_of(rows: pd.DataFrame) -> Look:
    return look(rows["method"].iloc[0], rows["variant"].iloc[0])


def in_method_order(methods: Iterable[str]) -> list[str]:
    known = list(_LOOKS)
    return sorted(set(methods), key=lambda name: ([*known, plain_name(name)].index(plain_name(name)), name))
