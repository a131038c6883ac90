"""Which methods share a figure. None has more than a reader can take in."""

from typing import NamedTuple

import pandas as pd

from experiments.figures.styles import is_known, plain_name

# For each of the paper's methods, what stands for it in the paper's figures: the first of these that was run.
_VERSIONS = [
    *((f"{method}_authors", method) for method in ("cabin", "bcs", "hlsh", "fh")),
    ("kt", "kt_fast"),
    ("mca", "mca_sparse"),
    *((method,) for method in ("simhash", "lsa", "pca", "lda", "nnmf", "vae")),
]
OURS = ["calibrated", "lowrank", "parity", "parity_elements", "bottleneck", "spectral", "spectral_calibrated"]
OPPONENTS = ["simhash_corrected", "fsketch", "oddsketch", "gxbits", "minhash", "svd_codes"]
WITH_OURS = [*OURS, *OPPONENTS, "lsa_pipeline", "lossless"]
# So few are drawn together, whatever they are.
FEW_METHODS = 6


class MethodGroup(NamedTuple):
    # Added to the figure's name.
    suffix: str
    about: str
    methods: list[str]

    @property
    def subject(self) -> str:
        """Added to the figure's subject."""
        return {"": "", "_text": ", by the paper's text", "_ours": ", with our methods"}[self.suffix]


def is_authors(frame: pd.DataFrame) -> "pd.Series[bool]":
    return frame["method"].str.contains("_authors")


def papers_cabin(frame: pd.DataFrame) -> str:
    return "cabin_authors" if (frame["method"] == "cabin_authors").any() else "cabin"


def method_groups(frame: pd.DataFrame) -> list[MethodGroup]:
    """The paper's methods, with any of the user's; then our reading of its text; then our sketches."""
    methods = list(frame["method"].unique())
    if len(methods) <= FEW_METHODS:
        return [MethodGroup("", "", methods)]
    present = set(map(plain_name, methods))
    papers = {next((name for name in versions if name in present), "") for versions in _VERSIONS}
    # The corrected SimHash is a control of the paper's figures, as well as an opponent of ours.
    of_text = present - papers - ({*WITH_OURS, "density_only"} - {"simhash_corrected"})

    def named(*names: str) -> list[str]:
        return [method for method in methods if plain_name(method) in names and is_known(method)]

    users = [method for method in methods if not is_known(method)]
    control = named("density_only")
    as_authors = " Cabin, BCS, H-LSH and FH are run as the authors ran them." if "cabin_authors" in present else ""
    groups = [
        ("", as_authors, named(*papers) + users, []),
        ("_text", " These are our reading of the paper's text, and our controls.", named(*of_text), []),
        ("_ours", " These are our methods and their opponents.", named(*WITH_OURS), named("cabin") + users),
    ]
    found = [MethodGroup(suffix, about, own + beside + control) for suffix, about, own, beside in groups if own]
    return [found[0]._replace(suffix=""), *found[1:]]
