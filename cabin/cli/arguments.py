"""The commands and their flags."""

import argparse
import math
import shlex
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cabin import __version__
from cabin.readers.formats import FORMATS
from cabin.sketches.algorithms import AUTO, SKETCHERS
from cabin.support.options import Option

INPUTS = ("file", "query", "like", "previous")
# The library's options whose flags have other names.
_OTHER_NAMES = {"n_bits": "bits", "sketch_like": "like", "threshold": "thresholds"}
_SEARCHES = ("distances", "nearest", "index")
_SKETCHING_FLAGS = ("sketcher", "bits", "seed", "reference")
_MISSING = (
    "Blank cells and ?, NA, N/A, n/a, #N/A, <NA>, NaN, nan, NULL, null and . are missing. Missing calls of genomes are "
    "skipped. Any other missing value differs from every present one, and equals another missing one. In a table 0 is "
    "a category; in a matrix it is missing, unless the matrix has NaN too."
)


def as_flag(named: Option) -> str:
    name = _OTHER_NAMES.get(named.name, named.name).replace("_", "-")
    value = named.value
    if value is None or isinstance(value, bool):
        return f"--no-{name}" if value is False else f"--{name}"
    if isinstance(value, dict):
        value = [f"{column}={kind}" for column, kind in value.items()]
    return f"--{name} {shlex.quote(','.join(map(str, value)) if isinstance(value, list) else str(value))}"


def asks_for_sketch(arguments: argparse.Namespace) -> bool:
    return bool(arguments.sketcher or arguments.bits) and not arguments.exact


def _at_least(least: int, kind: type = int) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if least <= (value := kind(text)) < math.inf:
                return value
        except ValueError:
            pass
        what = "whole number" if kind is int else "number"
        raise argparse.ArgumentTypeError(f"{text!r} is not a {what} of at least {least}")

    return convert


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a share above 0 and at most 1, such as 0.95")


def _thresholds(text: str) -> list[int]:
    return list(dict.fromkeys(map(_at_least(0), text.split(","))))


def _numbers_of_clusters(text: str) -> list[int] | str:
    return text if text == "auto" else sorted(set(map(_at_least(1), text.split(","))))


def _kinds(text: str) -> list[tuple[str, str]]:
    pairs = [part.rpartition("=") for part in text.split(",")]
    if not all(column for column, _, _ in pairs):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form COLUMN=KIND, such as age=ordered")
    return [(column, kind) for column, _, kind in pairs]


_EITHER: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
_SEVERAL: dict[str, Any] = {"action": "extend", "type": lambda text: text.split(",")}


def _add_common_reading(add: Callable[..., Any]) -> None:
    add("--header", help="whether the first row names the columns", **_EITHER)
    add("--id-column", metavar="COLUMN", help="the column of row names: a name, or a position from 0")
    add("--label-column", metavar="COLUMN", help="known classes: not an attribute, and `cluster` scores against it")
    add("--columns", metavar="COLUMN,…", help="the columns to compare; a pattern such as 'q*' works too", **_SEVERAL)
    add("--drop", metavar="COLUMN,…", help="columns or patterns to leave out", **_SEVERAL)
    about_kinds = "category, genotype, set, ordered, bits or letters; `info` shows what is guessed"
    add("--kinds", metavar="COLUMN=KIND,…", action="extend", type=_kinds, help=about_kinds)
    add("--missing", metavar="TOKEN,…", help="further tokens that mean missing", **_SEVERAL)
    add("--split", choices=["chars", "hex", "bits"], help="compare strings letter by letter, or by the bits they spell")


def _add_rare_reading(add: Callable[..., Any]) -> None:
    add("--format", choices=list(FORMATS), help="csv covers any separator, and npz .npy; raw and ped are PLINK's")
    add("--transpose", help="whether to compare the columns instead of the rows", **_EITHER)
    add("--no-id-column", dest="id_column", action="store_false", help="there are no row names")
    add("--no-default-missing", dest="default_missing", action="store_false", help="NA and the like are categories")
    add("--keep-zeros", help="whether a matrix's 0 is a value; by default, if it has NaN too", **_EITHER)
    add("--alleles", help="whether 0, -, X, LNF and the like are failed calls, and INF-n is allele n", **_EITHER)
    add("--min-called", metavar="SHARE", type=_at_least(0, float), help="leave out rows with a lower share of calls")
    add(
        "--fold", help="whether to merge values that differ only in case or spaces; by default all but codes", **_EITHER
    )
    add("--keep-all-rows", action="store_true", help="further headers, units and totals are data too")
    add("--alphabet", choices=["dna", "protein", "digits"], help="of an alignment; it says which letters are calls")
    add("--separator", help="one character, or tab, comma, semicolon, bar or space")
    add("--encoding", help="such as utf-8, cp1252 or shift_jis")
    add("--skip-lines", metavar="N", type=_at_least(0), help="lines to pass over before the table")
    add("--sheet", help="of a workbook; by default the first visible one that holds a table")
    add("--group", help="the matrix of an HDF5 file, such as layers/counts; or a 10x file's kind of feature, or all")
    add("--zero-based", help="whether svmlight indices count from 0", **_EITHER)
    add("--weighted-labels", help="whether svmlight lines start with label:weight", **_EITHER)


class _ReadingHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        page = argparse.ArgumentParser(usage=argparse.SUPPRESS, description=_MISSING, add_help=False)
        _add_common_reading(page.add_argument_group("common ways to read a file").add_argument)
        _add_rare_reading(page.add_argument_group("rarer ways").add_argument)
        page.print_help()
        parser.exit()


def _add_reading(parser: argparse.ArgumentParser) -> None:
    # A flag that is not given leaves no attribute, so that it can be told from a default.
    about = "What is not given is guessed, and the guess is printed."
    add = parser.add_argument_group("reading the file", about, argument_default=argparse.SUPPRESS).add_argument
    _add_common_reading(add)
    _add_rare_reading(lambda *names, **options: add(*names, **options | {"help": argparse.SUPPRESS}))
    add(
        "--help-reading", action=_ReadingHelp, nargs=0, help="show the rarer flags, such as --transpose and --separator"
    )


def _add_sketching(parser: argparse.ArgumentParser, command: str) -> None:
    about = None if command in ("sketch", "info") else "Sketches stand in for the data only with --sketcher or --bits."
    add = parser.add_argument_group("sketching", about).add_argument
    if command != "info":
        add("--sketcher", choices=[AUTO, *SKETCHERS], help="default auto: the sketcher and size that `info` recommends")
    add("--bits", "--n-bits", type=_at_least(1), help="bits a row; by default chosen from the data")
    if command != "cluster":
        add("--seed", type=_at_least(0), help="of the sketches' hashes; default 0")
    add("--reference", choices=["mode", "none"], help="sketch departures from each column's mode; default for tables")
    if command == "sketch":
        add("--like", type=Path, metavar="OLD", help="use an earlier sketch file's recipe, so that the two compare")


def command_parser() -> argparse.ArgumentParser:
    about = "Hamming distances, neighbours and clusters of the rows of a categorical file."
    parser = argparse.ArgumentParser(prog="cabin", description=about)
    parser.add_argument("--version", action="version", version=__version__)
    parser.set_defaults(**dict.fromkeys([*INPUTS, *_SKETCHING_FLAGS, "plot", "tree", "skip_missing", "recall"]))
    parser.set_defaults(exact=False, relative=False)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> Any:
        added = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        kinds = "a data file" if name in ("sketch", "link") else "a data file or a sketch file"
        kinds = "a data file, a sketch file or an index file" if name in ("nearest", "info") else kinds
        added.add_argument("file", type=Path, help=f"{kinds}; - is standard input")
        is_stored = name in ("sketch", "index")
        what = "write here instead of to standard output"
        if name != "info":
            what = f"the {name} file to write" if is_stored else f"{what}; .csv, .parquet and .xlsx set the format"
        added.add_argument("-o", "--output", type=Path, required=is_stored, help=what)
        if name in (*_SEARCHES, "cluster"):
            added.add_argument(
                "--exact", "--rerank", action="store_true", help="insist on the data itself, which is the default"
            )
        if name in (*_SEARCHES, "link"):
            about_skipping = "whether to compare only what both rows have; the default for the calls of genomes"
            added.add_argument("--skip-missing", help=about_skipping, **_EITHER)
        elif name != "info":
            about_counting = "let sketches count missing calls as differences"
            added.add_argument(
                "--no-skip-missing", dest="skip_missing", action="store_const", const=False, help=about_counting
            )
        if name not in ("cluster", "link"):
            about_relative = "divide by the two rows' numbers of values added up, for rows of unlike lengths"
            about_relative += "; this is not the p-distance" + (
                ", for which see --proportion" if name == "distances" else ""
            )
            if name not in _SEARCHES:
                about_relative = "let the trial choose a sketch for relative distances"
            added.add_argument("--relative", action="store_true", help=about_relative)
        if name in ("nearest", "index"):
            about_recall = "search faster, and find at least this share of the true neighbours, such as 0.95"
            added.add_argument("--recall", type=_share, metavar="SHARE", help=about_recall)
        _add_reading(added)
        if name != "link":
            _add_sketching(added, name)
        return added.add_argument

    command("info", "describe a file, and recommend a sketcher and a size from a trial on a sample")
    command("sketch", "write the rows' sketches to a file, in bounded memory")
    add = command("distances", "write all distances: a square matrix, a list, or with -o X.npy an array")
    add("--query", type=Path, metavar="NEW", help="a line for each row of this file, and a column for each of FILE's")
    about_proportion = "the p-distance: divide by the number of attributes compared, unlike --relative; NaN if none was"
    add("--proportion", action="store_true", help=about_proportion)
    add("--long", action="store_true", help="a line for each pair")
    add("--phylip", action="store_true", help="the square matrix as PHYLIP, for programs that build trees")
    add("--max-distance", type=_at_least(0, float), metavar="D", help="list only the pairs within D")
    add("--plot", type=Path, metavar="IMAGE", help="also draw a heatmap, as .png or .pdf")
    add = command("nearest", "list the nearest rows to each row, or to each query")
    add("--query", type=Path, metavar="FILE", help="a data or sketch file of rows to look up")
    add("-k", type=_at_least(1), help="neighbours of each; default 10, or with --max-distance all")
    add("--max-distance", type=_at_least(0, float), metavar="D", help="list the neighbours that are within D")
    add = command("index", "write an index file, which `nearest` opens at once, whatever its size")
    add("-k", type=_at_least(1), default=10, help="the number of neighbours that --recall is measured for; default 10")
    add = command("cluster", "group the rows, and say what each group is and how far to trust it")
    about_k = "clusters; default 5. With several, such as 2,3,4,5, or auto, they are compared and one is chosen"
    add("-k", type=_numbers_of_clusters, default=[5], help=about_k)
    add("--query", type=Path, metavar="NEW", help="give this file's rows to FILE's clusters, and write those instead")
    about_method = "default auto: the information bottleneck for data, and spectral for sketches"
    add("--method", choices=["auto", "bottleneck", "kmodes", "spectral"], default="auto", help=about_method)
    add("--restarts", type=_at_least(1), help="different starts; default 6 for the bottleneck, and otherwise 10")
    add("--seed", type=_at_least(0), help="of the starts, and of any sketch; default 0")
    add("--relative", action="store_true", help="insist on allowing for the rows' lengths, as the default does anyway")
    add(
        "--plot",
        type=Path,
        metavar="IMAGE",
        help="also draw a map of the rows and what marks each cluster, as .png or .pdf",
    )
    add = command("link", "group the rows that chains of near rows join (single linkage), exactly")
    about_thresholds = "the most differences in one step of a chain; each gets a column"
    add("--thresholds", "--threshold", type=_thresholds, required=True, metavar="D,…", help=about_thresholds)
    add("--tree", type=Path, metavar="OUT.nwk", help="also write the minimum spanning tree, as Newick")
    add("--previous", type=Path, metavar="OLD.tsv", help="an earlier result, whose groups keep their names")
    return parser


def parse(argv: list[str] | None) -> argparse.Namespace:
    return command_parser().parse_args(argv)
