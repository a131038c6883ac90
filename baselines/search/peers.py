"""Other people's search libraries. Any that ranks by another distance gets our rerank of its candidates."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp
from sklearn.preprocessing import normalize

from baselines.search.bits import ENCODERS, BitChoice, best_bits
from baselines.search.engine import Elements, Engine, TrueDistances


@dataclass
class NNDescent(Engine):
    """A graph of neighbours, on the Dice distance of the rows' elements, which is the relative distance."""

    n_neighbors: int = 30

    label = "pynndescent"
    setting = "epsilon"
    package = "pynndescent"
    # Its parallel_batch_queries does not compile for sparse rows.
    searches_on_one_thread = True

    def graph(self, X: sp.csr_matrix) -> np.ndarray:
        """Each row's neighbours, with the row itself."""
        self._elements = Elements(X)
        options = {"n_jobs": self.threads, "random_state": self.seed}
        self._index = self.library.NNDescent(self._elements.of(X), "dice", n_neighbors=self.n_neighbors, **options)
        return self._index.neighbor_graph[0]

    def build(self, X: sp.csr_matrix) -> None:
        self.graph(X)
        self._index.prepare()

    def search(self, queries: sp.csr_matrix, k: int) -> np.ndarray:
        return self._index.query(self._elements.of(queries), k, epsilon=self.value)[0]


class _Reranking(Engine):
    setting = "candidates"

    def build(self, X: sp.csr_matrix) -> None:
        self._true = TrueDistances(X)
        self._n_rows = X.shape[0]
        self._encode = self._encoder(X)
        self._add(self._encode(X))

    def search(self, queries: sp.csr_matrix, k: int) -> np.ndarray:
        candidates = self._candidates(self._encode(queries), min(max(self.value, k), self._n_rows))
        return self._true.rerank(queries, candidates, k)

    @abstractmethod
    def _encoder(self, X: sp.csr_matrix) -> Callable[[sp.csr_matrix], Any]:
        """Give what turns rows into the form that the library takes."""

    @abstractmethod
    def _add(self, encoded: Any) -> None: ...

    @abstractmethod
    def _candidates(self, encoded: Any, count: int) -> np.ndarray: ...


class SparseDotTopN(_Reranking):
    """Every product of the elements, ranked by cosine."""

    label = "sparse_dot_topn"
    package = "sparse_dot_topn"

    def _encoder(self, X: sp.csr_matrix) -> Callable[[sp.csr_matrix], Any]:
        return Elements(X).of

    def _add(self, elements: sp.csr_matrix) -> None:
        self._by_element = normalize(elements).T.tocsr()

    def _candidates(self, elements: sp.csr_matrix, count: int) -> np.ndarray:
        best = self.library.sp_matmul_topn(elements, self._by_element, top_n=count, n_threads=self.threads)
        found = np.full((elements.shape[0], count), -1)
        found[np.arange(count) < np.diff(best.indptr)[:, None]] = best.indices
        return found


@dataclass
class _OfBits(_Reranking):
    _metrics: ClassVar[tuple[str, ...]] = ("hamming",)

    @property
    def _n_bits(self) -> int:
        return -(-self.dim // 64) * 64

    def __post_init__(self) -> None:
        self._choice = BitChoice("BinSketch", self._metrics[0])

    def suit(self, X: sp.csr_matrix) -> dict[str, str]:
        self._choice = best_bits(X, self._n_bits, self._metrics, self.seed)
        return {"tuned": ", ".join(self._choice)}

    def _encoder(self, X: sp.csr_matrix) -> Callable[[sp.csr_matrix], Any]:
        return ENCODERS[self._choice.sketch](X, self._n_bits, self.seed)


class FaissFlat(_OfBits):
    label = "faiss, binary scan"
    package = "faiss"

    def _new_index(self, n_bits: int) -> Any:
        return self.library.IndexBinaryFlat(n_bits)

    def _add(self, bits: np.ndarray) -> None:
        self.library.omp_set_num_threads(self.threads)
        self._index = self._new_index(8 * bits.shape[1])
        self._index.add(bits)

    def _candidates(self, bits: np.ndarray, count: int) -> np.ndarray:
        return self._index.search(bits, count)[1]


@dataclass
class FaissHNSW(FaissFlat):
    links: int = 32
    candidates_to_build: int = 100

    label = "faiss, binary HNSW"

    def _new_index(self, n_bits: int) -> Any:
        index = self.library.IndexBinaryHNSW(n_bits, self.links)
        index.hnsw.efConstruction = self.candidates_to_build
        return index

    def _candidates(self, bits: np.ndarray, count: int) -> np.ndarray:
        self._index.hnsw.efSearch = count
        return super()._candidates(bits, count)


@dataclass
class USearch(_OfBits):
    """It has HNSW on the bits' Tanimoto distance too, which ranks as their relative distance does."""

    links: int = 32
    candidates_to_build: int = 100

    label = "usearch, HNSW"
    package = "usearch.index"
    _metrics = ("tanimoto", "hamming")

    def _add(self, bits: np.ndarray) -> None:
        options = {"connectivity": self.links, "expansion_add": self.candidates_to_build}
        self._index = self.library.Index(ndim=8 * bits.shape[1], metric=self._choice.metric, dtype="b1", **options)
        self._index.add(np.arange(len(bits)), bits, threads=self.threads)

    def _candidates(self, bits: np.ndarray, count: int) -> np.ndarray:
        self._index.expansion_search = count
        found = self._index.search(bits, count, threads=self.threads)
        return np.where(np.arange(count) < found.counts[:, None], found.keys.astype(np.int64), -1)
