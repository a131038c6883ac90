"""One look for all figures: a method has the same colour, marker and name everywhere."""

import zlib
from collections.abc import Iterable
from typing import Any

import pandas as pd

from experiments.records.record import Record

STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "pdf.fonttype": 42,
    # Users' names must not be read as mathematics.
    "text.parse_math": False,
}

# Okabe and Ito's colour-blind safe palette, with three of Paul Tol's. Colours repeat only between
# methods that are drawn in different panels or have different markers.
_BLACK, _ORANGE, _SKY, _GREEN, _BLUE = "#000000", "#E69F00", "#56B4E9", "#009E73", "#0072B2"
_VERMILION, _PINK, _GREY, _INDIGO, _OLIVE, _WINE = "#D55E00", "#CC79A7", "#777777", "#332288", "#999933", "#882255"
_LOOKS = {
    "cabin": (_BLACK, "o"),
    "cabin_authors": (_WINE, "h"),
    "bcs": (_ORANGE, "s"),
    "bcs_authors": (_ORANGE, "p"),
    "hlsh": (_GREEN, "^"),
    "hlsh_authors": (_GREEN, "<"),
    "fh": (_SKY, "D"),
    "fh_authors": (_SKY, "d"),
    "simhash": (_PINK, "v"),
    "kt": (_OLIVE, "P"),
    "kt_fast": (_OLIVE, "X"),
    "lsa": (_BLUE, "<"),
    "pca": (_VERMILION, ">"),
    "lda": (_GREEN, "p"),
    "nnmf": (_ORANGE, "h"),
    "mca": (_WINE, "d"),
    "mca_sparse": (_WINE, "*"),
    "vae": (_SKY, "8"),
    "chi2": (_INDIGO, "1"),
    "mi": (_GREY, "2"),
    "bcs_corrected": (_ORANGE, "x"),
    "cabin_shared_psi": (_WINE, "+"),
    "cabin_cell_coin": (_INDIGO, "3"),
    "density_only": (_GREY, "|"),
    "calibrated": (_VERMILION, "o"),
    "parity": (_BLUE, "s"),
    "parity_elements": (_BLUE, "x"),
    "lowrank": (_VERMILION, "^"),
    "fsketch": (_SKY, "P"),
    "oddsketch": (_PINK, "X"),
    "gxbits": (_OLIVE, "v"),
    "minhash": (_GREEN, "D"),
    "svd_codes": (_INDIGO, "^"),
    "lossless": (_WINE, "*"),
    "spectral": (_INDIGO, "*"),
    "spectral_calibrated": (_VERMILION, "*"),
    "lsa_pipeline": (_GREY, "P"),
}
_DATASET_ORDER = ["kos", "nips", "enron", "nytimes", "pubmed", "braincell"]
STALE_NOTE = "† Stale: the code, settings or data have changed since this was measured."


def _base(method: str) -> str:
    """Without the options of a variant."""
    return method.partition(" (")[0]


def look(method: str) -> tuple[str, str]:
    """(colour, marker). A method that is not listed gets one from its name."""
    colours, code = [colour for colour, _ in _LOOKS.values()], zlib.crc32(_base(method).encode())
    return _LOOKS.get(_base(method), (colours[1 + code % (len(colours) - 1)], "osD^v"[code // 32 % 5]))


def in_method_order(methods: Iterable[str]) -> list[str]:
    known = list(_LOOKS)
    return sorted(set(methods), key=lambda name: ([*known, _base(name)].index(_base(name)), name))


def by_method(frame: pd.DataFrame) -> list[pd.DataFrame]:
    return [frame[frame["method"] == method] for method in in_method_order(frame["method"])]


def by_dataset(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """Real data first, then in the order of Table 1."""

    def place(part: pd.DataFrame) -> tuple[bool, int, str]:
        name = part["dataset"].iloc[0]
        family = _base(name).split("_")[0]
        return bool(part["stand_in"].iloc[0]), [*_DATASET_ORDER, family].index(family), name

    return sorted((part for _, part in frame.groupby("dataset")), key=place)


def method_label(rows: pd.DataFrame) -> str:
    supervised = " (supervised)" if rows["supervised"].any() else ""
    return f"{rows['label'].iloc[0]}{supervised}{'†' if rows['stale'].any() else ''}"


def dataset_label(rows: pd.DataFrame) -> str:
    first = rows.iloc[0]
    notes = ", ".join(
        filter(None, ["generated" if first["stand_in"] else "", first["dataset_options"], first["settings"]])
    )
    return f"{first['dataset_name']} ({notes})" if notes else str(first["dataset_name"])


def stale_note(frame: pd.DataFrame) -> str:
    return f" {STALE_NOTE}" if frame["stale"].any() else ""


def current_record(frame: pd.DataFrame) -> Record:
    """One that is not stale, if there is one."""
    return frame.sort_values("stale", kind="stable")["record"].iloc[0]


def stale_mark(rows: pd.DataFrame) -> str:
    return "†" if rows["stale"].any() else ""


def contended_mark(*parts: pd.DataFrame) -> str:
    return "‡" if any(rows["contended"].any() for rows in parts) else ""
