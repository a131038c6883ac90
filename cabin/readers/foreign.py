"""Files of known kinds that are not read, and what to do with each."""

import re

from cabin.readers.distance_matrices import is_phylip_matrix

_NO_TABLE = "not a table, a matrix or an alignment. Name a file of data."

# By the first bytes, inside any gzip.
_BY_SIGNATURE = {
    (b"\x89CABIN",): "a sketch file, and the data itself is needed. In Python, use cabin.load_sketches.",
    (b"\x89CABIX",): "an index file, which only `cabin nearest` and cabin.Index.load take. Name the data itself.",
    (b"\xd0\xcf\x11\xe0",): "an old (.xls) or encrypted Excel file. Save it as plain .xlsx or CSV.",
    (b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "compressed, but only gzip is read. Decompress it first.",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which could run code. Save it as Parquet.",
    (b"BCF\x02", b"BCF\x04"): "a BCF file. Convert it to VCF, with `bcftools view -Oz -o out.vcf.gz`.",
    (b"BAM\x01", b"CRAM\x02", b"CRAM\x03"): "a BAM or CRAM file of reads. Call variants first, and give the VCF.",
    (b"\x6c\x1b\x00", b"\x6c\x1b\x01"): "a PLINK .bed file. Convert it, with `plink2 --bfile NAME --export vcf`.",
    (b"\x6c\x1b",): "a PLINK .pgen file. Convert it, with `plink2 --pfile NAME --export vcf`.",
    (b"$FL2", b"$FL3"): "an SPSS file. Save it as CSV, in SPSS or with pandas.read_spss(path).to_csv(out).",
    (b"<stata_dta>",): "a Stata file. Save it as CSV, in Stata or with pandas.read_stata(path).to_csv(out).",
    (bytes(12) + b"\xc2\xea\x81\x60",): "a SAS file. Save it as CSV, with pandas.read_sas(path).to_csv(out).",
    (b"RDX2", b"RDX3", b"X\n\x00\x00\x00"): "an R data file. Save the table as CSV, with write.csv.",
    (b"ARROW1", b"FEA1"): "a Feather file. Save it as Parquet, with pandas.read_feather(path).to_parquet(out).",
    (b"SQLite format 3",): "an SQLite database. Export the table as CSV.",
    (b"%PDF-",): f"a PDF document, {_NO_TABLE}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): f"an image, {_NO_TABLE}",
}
# By the first lines that are not blank.
_BY_TEXT = {
    r"(?i)#nexus\b": "a NEXUS file. Convert its alignment to FASTA, with `seqmagick convert in.nex out.fasta`.",
    r"CLUSTAL |# STOCKHOLM |(?i:#mega\b)": "a Clustal, Stockholm or MEGA alignment. Save it as FASTA.",
    r"@.*\n[A-Za-z.]+\n\+.*\n": "a FASTQ file of reads. Assemble and align them, or call variants, first.",
    r"@(HD|SQ)\t": "a SAM file of reads. Call variants first, and give the VCF.",
    r"LOCUS {3,}|##gff-version": "a GenBank or GFF file. Align the sequences, and save them as FASTA.",
    r'(\[\s*)?\{\s*"|\[\s*\[|\[\n': "JSON. Save its records as CSV, with pandas.read_json(path).to_csv(out).",
    r"(?i)<(!doctype|html|\?xml|table|svg)\b": "HTML or XML. Save its table as CSV; pandas.read_html can read one.",
    r"\([^;]*,[^;]*\)[^;,]*;\s*$": f"a Newick tree, {_NO_TABLE}",
    r"#! ?/": f"a program, {_NO_TABLE}",
}
ZARR = "it is a Zarr store. If it holds AnnData, convert it with anndata.read_zarr(path).write_h5ad(out)."
LOOM = "it is a loom file. Convert it to h5ad, with anndata.io.read_loom(path).write_h5ad(out)."


def refusal_by_bytes(start: bytes) -> str | None:
    return next((f"it is {what}" for signatures, what in _BY_SIGNATURE.items() if start.startswith(signatures)), None)


def refusal_by_lines(lines: list[str]) -> str | None:
    if is_phylip_matrix(lines):
        return f"it is a distance matrix, {_NO_TABLE}"
    text = "".join(f"{line[:10_000]}\n" for line in lines)
    return next((f"it is {what}" for pattern, what in _BY_TEXT.items() if re.match(pattern, text)), None)
