"""The formats that are read, and the marks by which a file shows its own. All else is in a format's reader."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from cabin.readers.reader import Reader


class Format(NamedTuple):
    # The reader's module in this package, and its class. It is imported on use: some need slow libraries.
    module: str
    class_name: str
    # With spaces between them.
    suffixes: str = ""
    # What a binary file starts with, and for a zip archive a pattern for one of its members.
    signature: bytes = b""
    member: str = ""
    # A pattern for the first lines of a text that says what it is, whatever its name.
    declaration: str = ""

    def reader_class(self) -> "type[Reader]":
        return getattr(import_module(f"cabin.readers.{self.module}"), self.class_name)


ZIP = b"PK\x03"
# If nothing else tells, the first whose reader ``recognises`` the text is taken.
FORMATS = {
    "csv": Format("tables.delimited", "Delimited", ".csv .tsv .tab .fps"),
    "baskets": Format("tables.delimited", "Baskets", ".basket .baskets"),
    "xlsx": Format("tables.workbooks", "Workbook", ".xlsx", ZIP, member=r"xl/workbook\.xml"),
    "parquet": Format("tables.parquet", "Parquet", ".parquet", b"PAR1\x15"),
    "mtx": Format("matrices.listings", "MatrixMarket", ".mtx"),
    "10x": Format("matrices.listings", "TenxFolder"),
    "hdf5": Format("matrices.hdf5", "Hdf5", ".h5 .h5ad .hdf5", b"\x89HDF"),
    "npz": Format("matrices.arrays", "Arrays", ".npz .npy", b"\x93NUMPY", member=r".*\.npy"),
    "fasta": Format("genomes.fasta", "Fasta", ".fasta .fa .fas .fna .faa .afa .mfa"),
    "phylip": Format("genomes.phylip", "Phylip", ".phy .phylip"),
    "vcf": Format("genomes.vcf", "Vcf", ".vcf", declaration=r"\A(##fileformat=vcf|#chrom\tpos\tid\tref\talt)"),
    "raw": Format("genomes.plink", "Raw", declaration=r"\A#?fid\s+iid\s+pat\s+mat\s+sex\s+phenotype\s"),
    "ped": Format("genomes.plink", "Ped", ".ped"),
    "arff": Format("tables.arff", "Arff", ".arff", declaration=r"^@relation"),
    "docword": Format("matrices.listings", "Docword", ".uci"),
    "svmlight": Format("matrices.svmlight", "Svmlight", ".svm .svmlight .libsvm"),
}
