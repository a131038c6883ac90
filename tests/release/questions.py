"""Questions put to a release through its public names, flags and configuration keys alone.

To store a release's answers, run this file with that release first on the path:

    PYTHONPATH=CHECKOUT python tests/release/questions.py tests/fixtures/release_VERSION
"""

import contextlib
import csv
import dataclasses
import gzip
import inspect
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import scipy.sparse as sp
from omegaconf import OmegaConf

import cabin
from baselines import method
from cabin.cli import main
from cabin.exact import hamming

IS_FIRST_RELEASE = not hasattr(cabin, "Index")
COMMANDS = ["info", "sketch", "distances", "nearest", "cluster", *([] if IS_FIRST_RELEASE else ["link"])]
CASES = Path(__file__).resolve().parents[1] / "fixtures/cases"
# A calibrated fit goes through BLAS, whose last digits differ among machines. So these are stored, and replayed.
FITTED = {
    "table.cabin": "sketch table.csv --sketcher calibrated --bits 128 --missing 9 --drop q3",
    "counts.cabin": "sketch counts.npz --sketcher calibrated --bits 256",
}
LINES = [
    "distances table.csv --exact",
    "distances table.csv --exact --long --missing 9 --drop q3,q4",
    "distances table.csv --exact --max-distance 12 --label-column q0",
    "distances table.csv --exact --transpose",
    "distances table.csv --seed 0",
    "distances table.csv --bits 100 --reference none --max-distance 14",
    "distances table.csv --sketcher parity --long",
    "distances counts.npz --sketcher cabin --max-distance 30",
    "distances table.cabin",
    "nearest table.csv --exact -k 3",
    "nearest table.csv --exact --query new.csv -k 99",
    "nearest table.csv --sketcher cabin -k 3",
    "nearest table.csv --rerank -k 2",
    "nearest table.csv --rerank --query new.csv -k 2 --bits 64",
    "nearest table.csv --query new.csv --seed 4 --reference mode",
    "nearest table.cabin --query new.csv -k 3",
    "nearest new.csv --query table.cabin -k 2",
    "nearest counts.npz --exact -k 2",
    "nearest counts.npz --sketcher parity --bits 400 -k 2",
    "cluster table.csv --exact -k 3 --restarts 2",
    "cluster table.csv --sketcher cabin -k 3 --seed 1",
    "cluster counts.cabin -k 4",
]
SKETCH_LINES = [
    "sketch table.csv",
    "sketch table.csv --sketcher parity --no-default-missing --no-id-column",
    "sketch counts.npz",
    "sketch counts.npz --bits 77 --seed 5 --transpose",
    "sketch new.csv --like table.cabin",
]
# What the second release added. Each line may use what an earlier one wrote.
SECOND_FITTED = {"lowrank.cabin": "sketch counts.npz --sketcher lowrank --bits 128"}
SECOND_LINES = [
    "distances table.csv --relative",
    "distances table.csv --skip-missing --phylip",
    "distances table.csv --sketcher odd --max-distance 12",
    "distances lowrank.cabin --max-distance 20",
    "nearest counts.npz --relative -k 3",
    "nearest counts.npz --relative --rerank -k 2",
    "nearest table.csv --query new.csv --skip-missing -k 2",
    "nearest table.csv --min-called 0.8 --fold -k 1",
    "cluster table.csv --method spectral -k 4",
    "link table.csv --no-skip-missing --thresholds 10,12 -o groups.tsv",
    "link table.csv --no-skip-missing --thresholds 12,14 --previous groups.tsv --drop q1,q2 --tree tree.nwk",
    *(f"distances cases/{name}" for name in ("alignment.fasta", "alignment.phy", "genotypes.vcf", "days.arff")),
    *(f"distances cases/{name} --skip-missing" for name in ("alleles_zero.tsv", "mlst_report.tsv")),
    *(f"distances cases/{name}" for name in ("survey_three_headers.csv", "units_and_total.csv")),
]
SECOND_SKETCH_LINES = [
    "sketch table.csv --sketcher odd --fold",
    "sketch counts.npz --like lowrank.cabin",
    *(f"sketch cases/{name}" for name in ("alignment.fasta", "genotypes.vcf", "alleles_starred.tsv")),
]
RUNS = {
    "rmse": "methods=[cabin,bcs,hlsh,fh,simhash,kt_fast,parity,cabin_cell_coin,density_only]",
    "variance": "methods=[cabin,bcs] exp.trials=20",
    "clustering": "methods=[cabin,fh] ks=[3] time_kmodes_package=false",
    "neighbours": "methods=[cabin,parity]",
    "heatmap": "methods=[cabin]",
}
_RUN_SETTINGS = "dataset.n_rows=80 dataset.n_columns=300 dataset.max_length=60 dataset.mean_length=20 dims=[32] seeds=1"
_VARYING = re.compile("seconds|peak_memory|contended|threads")


def make_data(folder):
    rng = np.random.default_rng(0)
    kinds = rng.choice(list("0129ab?"), (4, 30))
    cells = np.where(
        rng.random((44, 30)) < 0.25, rng.choice(list("0129ab?"), (44, 30)), kinds[rng.integers(4, size=44)]
    )
    frame = pd.DataFrame(cells, pd.Index([f"r{n}" for n in range(44)], name="id")).add_prefix("q")
    frame[:40].to_csv(folder / "table.csv")
    frame.iloc[40:, ::-1].to_csv(folder / "new.csv", sep=";")
    chances = rng.uniform(0.2, 3, (300, 1)) * 5 / np.arange(10, 410)
    sp.save_npz(
        folder / "counts.npz", sp.csr_matrix(rng.geometric(0.6, (300, 400)) * (rng.random((300, 400)) < chances))
    )


def plain(value):
    """As JSON can hold it."""
    if isinstance(value, cabin.Sketches):
        return {"bits": value.packed.tobytes().hex(), "names": plain(value.row_names), "shown": repr(value)}
    if sp.issparse(value):
        return plain([value.shape, value.indptr, value.indices, value.data])
    if isinstance(value, pd.DataFrame):
        return [list(value.columns), value.astype(str).to_numpy().tolist()]
    if isinstance(value, np.ndarray):
        return {"kind": value.dtype.name, "values": value.tolist()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in found if not p.name.startswith("_")]


def signatures():
    """Of each public function and method: its parameters' names, kinds and defaults."""
    named = {name: getattr(cabin, name) for name in cabin.__all__}
    named |= {f"method.{name}": getattr(method, name) for name in ("Embedding", "Method", "Skip", "Unavailable")}
    found = {}
    for name, thing in named.items():
        found[name] = [] if inspect.isclass(thing) and issubclass(thing, Exception) else _parameters(thing)
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else []:
            ours = inspect.isfunction(value) and value.__module__.startswith(("cabin", "baselines"))
            if ours and not member.startswith("_"):
                found[f"{name}.{member}"] = _parameters(value)
    return found


def command(line):
    """What it writes to standard output."""
    out = io.TextIOWrapper(io.BytesIO(), write_through=True)
    with contextlib.redirect_stdout(out), mock.patch("signal.signal"), contextlib.suppress(SystemExit):
        assert main(line.split()) == 0, line
    return out.buffer.getvalue().decode()


def flags():
    pages = {name: command(f"{name} --help") + command(f"{name} --help-reading") for name in COMMANDS}
    return {name: sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", page))) for name, page in pages.items()}


def _keys(node, prefix=""):
    for key, value in node.items():
        if key == "_target_":
            yield f"{prefix}{key}={value}"
        elif isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}"


def configuration_keys():
    conf = Path(cabin.__file__).parent.parent / "conf"
    files = {path.relative_to(conf).as_posix(): OmegaConf.load(path) for path in conf.rglob("*.yaml")}
    return {name: sorted(_keys(OmegaConf.to_container(config))) for name, config in files.items()}


def _of_sketches(sketches, data):
    some = sketches[5:11]
    return {
        "bits": sketches[:20],
        "joined": sketches[3] + sketches[[1, 0]],
        "distances": some.distances(sketches[::7]),
        "cham": cabin.cham(some),
        "standard errors": some.standard_errors(sketches[::7]),
        "nearest": sketches.nearest(some, 4),
        "nearest among themselves": sketches[:20].nearest(k=2),
        "within": sketches.within(some, radius=14),
        "reranked": sketches.nearest(k=1, rerank=data, candidates=3),
        "reranked within": sketches.within(radius=5, rerank=data),
        "clusters": cabin.KModes(3, n_init=2).fit(sketches).labels_,
    }


def library_answers():
    """Asked in the folder of the data."""
    table, counts = cabin.read("table.csv", missing=["9"], drop=["q3"]), sp.load_npz("counts.npz")
    frame = pd.read_csv("table.csv", index_col=0, dtype=str)
    found = {
        "read": [value for name, value in dataclasses.asdict(table).items() if name not in ("notes", "_reading")],
        "hamming": [hamming(table), cabin.hamming(counts[:9], counts[::9]), cabin.hamming(frame[:9])],
        "theorem_size": cabin.theorem_size(457, 0.1),
        "BinEm": [cabin.BinEm(3).fit_transform(data) for data in (counts[:20], frame[:5])],
        "transform": cabin.Cabin(20, 1).fit(counts).transform(counts[:9]),
        "BinSketch of text": cabin.BinSketch(64).fit_sketch(frame.replace("0", "c")),
    }
    for data_name, data in (("table", table), ("counts", counts)):
        sketchers = {
            "Cabin": cabin.Cabin(),
            "Cabin with modes": cabin.Cabin(70, 2, reference="mode"),
            "ParitySketch": cabin.ParitySketch(300, cell_bits=3),
        }
        made = {name: sketcher.fit_sketch(data) for name, sketcher in sketchers.items()}
        made["stored"] = cabin.load_sketches(f"{data_name}.cabin").sketch_like(data)
        for name, sketches in made.items():
            found |= {f"{name}, {data_name}: {what}": value for what, value in _of_sketches(sketches, data).items()}
        for init in ("k-modes++", "cao", "random"):
            model = cabin.KModes(3, init=init, n_init=2).fit(data)
            found[f"KModes, {init}, {data_name}"] = [model.labels_, model.cost_, model.n_iter_, model.cluster_centers_]
    found["BinSketch"] = cabin.BinSketch(90, 7).fit_sketch(counts[:30]).distances()
    found["centres of a frame"] = cabin.KModes(2).fit(frame).cluster_centers_
    for options in ({"n_neighbors": 2}, {"radius": 12}, {"n_neighbors": 2, "rerank": True}):
        found[f"graph {options}"] = cabin.NeighborsTransformer(cabin.Cabin(128), **options).fit_transform(frame)
    default = cabin.NeighborsTransformer(n_neighbors=1).fit(frame)
    found["default graph's attributes"] = [default.sketches_, default.n_features_in_, default.feature_names_in_]
    found["default graph of sketches"] = default.transform(default.sketches_[:5])
    return {question: plain(answer) for question, answer in found.items()}


def second_library_answers():
    table, counts, alignment = cabin.read("table.csv"), sp.load_npz("counts.npz"), cabin.read("cases/alignment.fasta")
    odd, lowrank = cabin.ParitySketch(400, by_element=True).fit_sketch(counts), cabin.load_sketches("lowrank.cabin")
    found = {
        "relative": [cabin.hamming(counts[:9], relative=True), odd[:9].distances(relative=True)],
        "skipping": [cabin.hamming(table, skip_missing=True), cabin.hamming(alignment)],
        "links": [cabin.SingleLinkage(limit).fit(table).labels_ for limit in (11, [10, 13])],
        "spectral": cabin.SpectralClustering(4).fit(table).labels_,
        "low rank": lowrank.sketch_like(counts[:9]).distances(lowrank[::9]),
        "exact graph": cabin.NeighborsTransformer(n_neighbors=2, relative=True).fit_transform(counts[:40]),
    }
    indexes = {
        "exact": cabin.Index(counts),
        "relative": cabin.Index(counts, relative=True),
        "skipping": cabin.Index(counts, skip_missing=True),
        "odd": cabin.Index(odd),
        "reranked": cabin.Index(odd, rerank=counts),
        "reranked, relative": cabin.Index(lowrank, rerank=counts, relative=True),
    }
    for name, index in indexes.items():
        index.add(counts[:5])
        radius = 0.6 if "relative" in name else 8
        found[f"Index, {name}"] = [repr(index), index.nearest(counts[::30], 3), index.within(counts[:4], radius=radius)]
    return {question: plain(answer) for question, answer in found.items()}


def _cells(text):
    def number_or_text(cell):
        return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", cell) else cell

    return [list(map(number_or_text, row)) for row in csv.reader(io.StringIO(text), delimiter="\t")]


def _printed_and_sketched(lines, sketch_lines):
    found = {line: _cells(command(line)) for line in lines}
    for line in sketch_lines:
        command(f"{line} -o made.cabin")
        found[line] = Path("made.cabin").read_bytes().hex()
    return found


def second_command_answers():
    return _printed_and_sketched(SECOND_LINES, SECOND_SKETCH_LINES) | {"tree": Path("tree.nwk").read_text()}


def command_answers():
    """Asked in the folder of the data, in which it writes."""
    found = _printed_and_sketched(LINES, SKETCH_LINES)
    for line in ("distances table.csv --exact", "distances table.csv --bits 64"):
        command(f"{line} -o made.npy")
        found[f"{line} -o made.npy"] = plain(np.load("made.npy"))
    return found


def harness_words(experiment):
    return [*RUNS[experiment].split(), *_RUN_SETTINGS.split()]


def lasting_columns(experiment):
    """Those of the results.csv below the current folder that do not depend on the machine."""
    frame = pd.read_csv(f"results/{experiment}/synthetic/results.csv").astype(object).fillna("")
    return {column: frame[column].tolist() for column in frame if not _VARYING.search(column)}


def harness_answers(experiment):
    words = [f"+exp={experiment}", *harness_words(experiment)]
    subprocess.run([sys.executable, "-m", "experiments.run", *words], check=True, capture_output=True)
    return lasting_columns(experiment)


def copy_of_the_data(folder, target):
    shutil.copytree(CASES, shutil.copytree(folder, target) / "cases")
    return target


def store(folder):
    make_data(folder)
    with contextlib.chdir(folder):
        for name, line in (FITTED if IS_FIRST_RELEASE else FITTED | SECOND_FITTED).items():
            command(f"{line} -o {name}")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(copy_of_the_data(folder, Path(scratch, "data"))):
        answers = {
            "signatures": signatures(),
            "flags": flags(),
            "configuration": configuration_keys(),
            "library": library_answers(),
            "commands": command_answers(),
            "harness": {experiment: harness_answers(experiment) for experiment in RUNS},
        }
        if not IS_FIRST_RELEASE:
            answers |= {"second library": second_library_answers(), "second commands": second_command_answers()}
    (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps(answers).encode(), mtime=0))


if __name__ == "__main__":
    warnings.simplefilter("ignore", cabin.SaturationWarning)
    store(Path(sys.argv[1]).absolute())
