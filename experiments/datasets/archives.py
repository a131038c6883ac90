"""The datasets that are made from an archive of their public source. No path in an archive is ever written to."""

import itertools
import json
import re
import tarfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from experiments.datasets.data import Data, numbered
from experiments.support.messages import UserError

_MAIL = r"(?:^|^[^/]+/data/)(enron[1-6]/(?:ham|spam)/[^/]+\.txt)$"
_ZARR_PART = r"(?:^|/)10x-10k-subset\.zarr/X/([^/]+)$"
_POEMS = r"(?:^|/)全唐诗/(poet\.(?:song|tang)\.\d+\.json)$"
_CENSUS = r"/census_income_1994_1995_(train|test)\.csv$"
# A word that the whole corpus has this often or less is left out, as in UCI Bag of Words.
_RARE = 10


def _members(archive: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    """(the pattern's group, the content) of each file whose path matches."""
    with tarfile.open(archive) as members:
        for member in members:
            if member.isfile() and (match := re.search(pattern, member.name)):
                content = members.extractfile(member)
                assert content is not None
                yield match[1], content.read()


def count_words_of_mail(archive: Path) -> Data:
    """Enron-Spam: a row for each message, in the order of their paths, and the words in alphabetical order."""
    # Imported late, since it takes a second and every run imports this module.
    from sklearn.feature_extraction.text import CountVectorizer

    mail = dict(sorted(_members(archive, _MAIL)))
    texts = (content.decode("latin-1").lower().removeprefix("subject:") for content in mail.values())
    counts = CountVectorizer(token_pattern="[a-z]{2,}", stop_words="english", dtype=np.int32).fit_transform(texts)
    common = counts[:, np.asarray(counts.sum(axis=0)).ravel() > _RARE]
    return Data(sp.csr_matrix(common).sorted_indices(), numbered([path.split("/")[1] for path in mail]))


def count_characters_of_poems(archive: Path) -> Data:
    """A row for each poem, in the order of the files' names as text, and the characters by their code points."""
    files = (json.loads(content) for _, content in sorted(_members(archive, _POEMS)))
    texts = ["".join(poem["paragraphs"]) for poems in files for poem in poems]
    points = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), "<u4")
    distinct, columns = np.unique(points, return_inverse=True)
    ends = np.cumsum([0, *map(len, texts)])
    counts = sp.csr_matrix((np.ones(len(points), np.int32), columns, ends), (len(texts), len(distinct)))
    counts.sum_duplicates()
    # "Other letter": Chinese characters, without the punctuation.
    return Data(counts[:, [unicodedata.category(chr(point)) == "Lo" for point in distinct]].sorted_indices())


def census_lines(archive: Path) -> bytes:
    """The training file, and then the test file."""
    parts = dict(_members(archive, _CENSUS))
    return parts["train"] + parts["test"]


def genes_of_zarr(archive: Path) -> np.ndarray:
    """The dense cells × genes array of a Zarr 2 store, transposed."""
    try:
        from numcodecs import Blosc
    except ImportError:
        raise UserError(f"Unpacking {archive} needs numcodecs: pip install numcodecs") from None
    parts = dict(_members(archive, _ZARR_PART))
    layout = json.loads(parts[".zarray"])
    (n_barcodes, n_genes) = layout["shape"]
    (height, width) = layout["chunks"]
    counts = np.zeros((n_barcodes, n_genes), np.float32)
    for top, left in itertools.product(range(0, n_barcodes, height), range(0, n_genes, width)):
        # A chunk of zeros need not be stored, and one at an edge is stored at full size.
        if packed := parts.get(f"{top // height}.{left // width}"):
            chunk = np.frombuffer(Blosc().decode(packed), layout["dtype"]).reshape(height, width, order=layout["order"])
            counts[top : top + height, left : left + width] = chunk[: n_barcodes - top, : n_genes - left]
    return counts.T
