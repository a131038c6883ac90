"""Files of known kinds that are not read, and what to do with each."""

import re

from cabin.readers.distance_matrices import is_phylip_matrix

_NO_TABLE = "not a table, a matrix or an alignment. Name a file of data."
_STATA = "a Stata file. Save it as CSV, in Stata or with `pandas.read_stata(path).to_csv(out, index=False)`."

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
    (b"<stata_dta>",): _STATA,
    # Before version 13: the version, the order of bytes, and the kind of file.
    tuple(bytes([version, order, 1, 0]) for version in range(102, 116) for order in (1, 2)): _STATA,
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
_TPED = "a PLINK .tped file, whose samples are its columns. Convert it, with `plink --tfile NAME --recode`."
_STRUCTURE = (
    "a STRUCTURE file. If it has two lines for each individual, join them with `pandas.read_csv(path, sep=r'\\s+', "
    "header=None, skiprows={}, dtype=str).groupby(0, sort=False).agg('/'.join).rename_axis('id').to_csv(out)`, and "
    "leave out any column of populations. If it has one, write each locus's two alleles in one cell, as in 101/103."
)
_ORANGE = (
    "a table of Orange, with three header lines. Keep the first, with `pandas.read_csv(path, sep=None, "
    "engine='python', skiprows=[1, 2], dtype=str).to_csv(out, index=False)`, and leave out its class and meta columns."
)
_TYPES = {"d", "c", "s", "t", "discrete", "continuous", "string", "time", "basket"}
_FLAGS = {"class", "c", "meta", "m", "ignore", "i", "weight", "w"}
# Tables that do not hold one sample in each row. In these patterns, ~ is any separator.
_BY_LAYOUT = {
    r"\d+~\d+~\d+~\d.*\n(.*\n)?[^\t,;\n]*~(?i:pop\w*)~.*\n|"
    r"\d+~\d+~\d+~\d.*\n(.*\n)?[^\t,;\n]+~[^\t,;\n]+(~[^\t,;\n]+~){2,}.*\n": (
        "a GenAlEx file. Put each locus's two alleles in one cell, with `table = pandas.read_csv(path, skiprows=2, "
        "index_col=0, dtype=str).iloc[:, 1:]; (table.iloc[:, ::2] + '/' + table.iloc[:, 1::2].values).to_csv(out)`. "
        "If it has one column for each locus, pass over its first two lines, and leave out the populations."
    ),
    r"(.*\n)+?(?i:pop)\n.*,\s*\d{2,6}\b": (
        "a Genepop file. Make a table of it, with `lines = [line.split(',') for line in re.split(r'(?im)^pop\\s*$', "
        "open(path).read(), maxsplit=1)[1].splitlines() if ',' in line]; pandas.DataFrame([[call[:len(call) // 2] + "
        "'/' + call[len(call) // 2:] for call in calls.split()] for _, calls in lines], [name for name, _ in lines])"
        ".rename_axis('id').to_csv(out)`."
    ),
    r"(?i:rs#?~alleles~chrom~pos~strand)": (
        "a HapMap file, whose samples are its columns. Turn it, with `pandas.read_csv(path, sep='\\t', index_col=0, "
        "dtype=str).iloc[:, 10:].T.to_csv(out)`."
    ),
    r"CHR~SNP~\(C\)M~POS~COUNTED~ALT~": (
        "a PLINK .traw file, whose samples are its columns. Turn it, with `pandas.read_csv(path, sep=r'\\s+', "
        "index_col=1, dtype=str).iloc[:, 5:].T.to_csv(out)`, and skip its missing calls."
    ),
    r"(?=.*\s[ACGT]\s)(\w+[ \t]\S+[ \t][\d.]+[ \t]\d{2,}([ \t][ACGT0][ \t][ACGT0])+\n)+\Z": _TPED,
}
_TWO_LINES_EACH = (
    r"(?:(\S+)(?:[ \t]+\w+)?(?:[ \t]+-?\d+){2,}\n\1(?:[ \t]+\w+)?(?:[ \t]+-?\d+){2,}\n(?!\1\s)){3,}(.*\n)?\Z"
)
ZARR = "it is a Zarr store. If it holds AnnData, convert it with anndata.read_zarr(path).write_h5ad(out)."
LOOM = "it is a loom file. Convert it to h5ad, with anndata.io.read_loom(path).write_h5ad(out)."


def refusal_by_bytes(start: bytes) -> str | None:
    return next((f"it is {what}" for signatures, what in _BY_SIGNATURE.items() if start.startswith(signatures)), None)


def _is_of_orange(lines: list[str]) -> bool:
    """Its second line gives each column a type, or lists its values. The third has roles, and may be blank."""
    types, flags = ({*re.split("[\t,]", line.strip())} - {""} for line in [*lines, "", "", ""][1:3])
    if not types or any(" " not in cell for cell in types - _TYPES):
        return False
    return bool(flags and flags <= _FLAGS and max(map(len, flags)) > 1) or any(len(cell) > 4 for cell in types & _TYPES)


def refusal_by_layout(lines: list[str], suffix: str = "") -> str | None:
    text = "".join(f"{line.strip()[:10_000]}\n" for line in lines)
    for pattern, what in _BY_LAYOUT.items():
        if re.match(pattern.replace("~", r"[\t,; ]"), text):
            return f"it is {what}"
    if _is_of_orange(lines):
        return f"it is {_ORANGE}"
    # STRUCTURE's header names the loci alone.
    widths = [len(line.split()) for line in lines[:3]]
    has_header = len(widths) == 3 and widths[0] < widths[1] == widths[2]
    body = text.partition("\n")[2] if has_header else text
    has_pairs = (
        has_header and widths[0] > 1 and widths[1] - 2 * widths[0] in (1, 2) and re.match(r"\S+(\s+-?\d+)+\n", body)
    )
    if suffix in (".str", ".stru", ".structure") or has_pairs or re.match(_TWO_LINES_EACH, body):
        return f"it is {_STRUCTURE.format(int(has_header))}"
    return f"it is {_TPED}" if suffix == ".tped" else None


def refusal_by_lines(lines: list[str], suffix: str) -> str | None:
    if is_phylip_matrix(lines):
        return f"it is a distance matrix, {_NO_TABLE}"
    text = "".join(f"{line[:10_000]}\n" for line in lines)
    named = (f"it is {what}" for pattern, what in _BY_TEXT.items() if re.match(pattern, text))
    return next(named, None) or refusal_by_layout(lines, suffix)
