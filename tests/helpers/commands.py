"""The table that the command's tests run on."""

import io

import pandas as pd

from tests.helpers import truth

PROFILES = truth.allele_profiles(60, 200)
NAMES = [f"s{n}" for n in range(60)]
FRAME = pd.DataFrame(PROFILES, pd.Index(NAMES, name="id"), [f"locus{n}" for n in range(200)])
EXACT = truth.hamming(PROFILES)


def table(printed, **options):
    return pd.read_csv(io.StringIO(printed.out), sep="\t", **options)
