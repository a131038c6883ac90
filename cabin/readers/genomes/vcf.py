"""VCF. Samples are the rows, and each keeps the genotypes in which it departs from the reference."""

import hashlib
import re
from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
import scipy.sparse as sp

from cabin.data.consensus import require_same_sites
from cabin.data.dataset import Dataset
from cabin.data.reading import MISSING_CALL
from cabin.kernels.threads import split_range
from cabin.readers import reader
from cabin.readers.errors import ReadError
from cabin.readers.genomes import genotypes
from cabin.readers.genomes.split_sites import WholeSites
from cabin.readers.reader import Reader
from cabin.readers.text import count_lines, line_at, line_chunks
from cabin.support.memory import available_bytes
from cabin.support.progress import Progress

_FIXED_COLUMNS = 9
# CHROM, POS, REF and FILTER.
_SITE = re.compile(rb"([^\t]*)\t([^\t]*)\t[^\t]*\t([^\t]*)\t[^\t]*\t[^\t]*\t([^\t]*)")
# A call is held as it was read, once more when the parts are joined, and again when they are turned.
_PEAK_BYTES_A_CALL = 24
_BYTES_A_SITE = 100
_FAULTS = {
    genotypes.WRONG_WIDTH: "has another number of fields than the header. The file is corrupt or cut short here.",
    genotypes.NO_GENOTYPE: "has no GT at the start of its FORMAT. Call genotypes first, or remove the site.",
    genotypes.BAD_GENOTYPE: "has a genotype that is not like 0/1 or ./., or that names an allele beyond its ALT.",
    genotypes.TOO_MANY_ALLELES: f"passes the limit of {genotypes.MOST_ALLELES:,} alleles. Remove the site.",
}


def _genotypes_of_bases() -> dict[int, str]:
    """The codes are hashes, so they are named by parsing a site that has every such genotype."""
    pairs = list(combinations_with_replacement(range(1, 5), 2))
    line = "\t".join(["1", "1", ".", "N", "A,C,G,T", ".", ".", ".", "GT", *(f"{a}/{b}" for a, b in pairs)]) + "\n"
    (starts, indptr) = np.zeros((2, 2), np.int64)
    (samples, codes) = np.empty((2, len(pairs)), np.int32)
    text = np.frombuffer(line.encode(), np.uint8)
    genotypes.parse_sites(text, len(pairs), True, False, starts, indptr, samples, codes)
    return {code: f"{'NACGT'[a]}/{'NACGT'[b]}" for code, (a, b) in zip(codes.tolist(), pairs, strict=True)}


class Vcf(Reader):
    takes = ("min_called", "encoding")

    def open(self) -> None:
        self.note("VCF: rows are samples, and phase does not matter")
        self._header_line, columns = self._header()
        self._samples = columns[_FIXED_COLUMNS:]
        if not self._samples:
            problem = "it lists sites but no samples, or its columns are not parted by tabs. Genotypes are needed."
            raise ReadError(self.path, problem, self._header_line)
        # It is known once the sites have been read.
        self.reading.sites_digest = ""
        self.reading.texts = {MISSING_CALL: "missing", **_genotypes_of_bases()}

    def _header(self) -> tuple[int, list[str]]:
        for first, chunk in line_chunks(self.path, self.encoding, size=2**16):
            for line, text in enumerate(chunk.split(b"\n"), first):
                if text.startswith(b"#CHROM"):
                    return line, text.decode(errors="replace").rstrip().split("\t")
                if text.strip() and not text.startswith(b"#"):
                    raise ReadError(self.path, "a VCF file has a #CHROM line before its sites. Restore it.", line)
        raise ReadError(self.path, "it has no #CHROM line: the file is cut short, or is not VCF.")

    def _chunks_of_sites(self, progress: Progress | None) -> Iterator[tuple[int, bytes]]:
        for line, chunk in line_chunks(self.path, self.encoding, progress=progress):
            if (n_header := self._header_line + 1 - line) > 0:
                line = line + n_header
                chunk = b"".join(chunk.split(b"\n", n_header)[n_header:])
            yield line, b"\n".join(text.rstrip(b" ") for text in chunk.split(b"\n")) if b" \n" in chunk else chunk

    def _chunks_of_whole_sites(self, progress: Progress | None) -> Iterator[tuple[int, bytes]]:
        sites = WholeSites(self.reading.checks_calls)
        yield from sites.of(self._chunks_of_sites(progress))
        if sites.n_without_genotypes:
            self.note(f"passed over sites that have no GT, and so no genotypes: {sites.n_without_genotypes:,}")
        if sites.n_joined:
            self.note(f"joined the lines of sites that have several: {sites.n_joined:,}")
        if sites.n_sharing_a_position:
            self.note(
                f"lines with another's position but not its REF are sites of their own: {sites.n_sharing_a_position:,} "
                "(`bcftools norm -m +any` joins them)"
            )

    def _parsed(self, progress: Progress | None) -> Iterator[tuple[sp.csr_matrix, list[tuple[bytes, ...]]]]:
        """For each run of sites: a matrix with a row for each, and their fixed fields."""
        is_literal = self.reading.literal_values
        for line, chunk in (self._chunks_of_sites if is_literal else self._chunks_of_whole_sites)(progress):
            starts, indptr = np.zeros((2, count_lines(chunk) + 1), np.int64)
            samples, codes = np.empty((2, len(chunk) // 2 + 1), np.int32)
            text = np.frombuffer(chunk, np.uint8)
            given = (text, len(self._samples), not is_literal, self.reading.checks_calls)
            n_sites, fault_at, status = genotypes.parse_sites(*given, starts, indptr, samples, codes)
            if status != genotypes.OK:
                offset, content = line_at(chunk, fault_at)
                raise ReadError(self.path, f"the line that starts {content!r} {_FAULTS[status]}", line + offset)
            arrays = (codes[: indptr[n_sites]].copy(), samples[: indptr[n_sites]].copy(), indptr[: n_sites + 1])
            fields = [found.groups() for start in starts[:n_sites].tolist() if (found := _SITE.match(chunk, start))]
            yield sp.csr_matrix(arrays, (n_sites, len(self._samples))), fields

    def _by_samples(self, progress: Progress | None) -> tuple[sp.csr_matrix, list[str]]:
        parts = []
        sites = []
        n_filtered = 0
        needed = 0
        free = available_bytes()
        for matrix, fields in self._parsed(progress):
            needed += _PEAK_BYTES_A_CALL * matrix.nnz + _BYTES_A_SITE * len(fields)
            if needed > free:
                problem = f"its genotypes need more than the {free / 1e9:,.1f} GB of memory that is free."
                raise ReadError(self.path, f"{problem} Take fewer sites or samples, as `bcftools view` can.")
            parts.append(matrix)
            sites += [b":".join(site[:3]).decode(errors="replace") for site in fields]
            n_filtered += sum(site[3] not in (b"PASS", b".") for site in fields)
        if not sites:
            raise ReadError(self.path, "it lists no sites with genotypes (GT). Call genotypes first.")
        if n_filtered:
            self.note(f"sites that failed a FILTER are compared too: {n_filtered:,} of {len(sites):,}")
        return sp.vstack(parts, "csr").T.tocsr(), sites

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        matrix, sites = self._by_samples(progress)
        self.reading.sites_digest = hashlib.sha256("\n".join(sites).upper().encode()).hexdigest()
        self.reading.column_names = sites
        if self.earlier:
            require_same_sites(self.earlier, self.reading)
        if (matrix.data == MISSING_CALL).any():
            self.reading.lacks_reference_calls = not self.earlier and matrix.nnz == len(self._samples) * len(sites)
            self.note("read as missing: genotypes that are not wholly called, have no reads, or contradict themselves")
        n_rows = len(self._samples)
        for rows in split_range(n_rows, max(1, reader.BATCH_VALUES * n_rows // (matrix.nnz + n_rows))):
            yield Dataset(matrix[rows], self._samples[rows], sites)
