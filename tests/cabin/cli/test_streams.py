"""The commands as real processes, whose streams are files, pipes and other code pages."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.helpers.commands import FRAME
from tests.helpers.harness import TINY, environment

CABIN = [sys.executable, "-m", "cabin"]
ESCAPE = "\x1b[31m"


def printed(folder, *words, **options):
    western = environment() | {"PYTHONIOENCODING": "cp1252"}
    options = {"stdin": subprocess.PIPE, **options}
    done = subprocess.run(words, cwd=folder, env=western, capture_output=True, **options)
    return done.returncode, (done.stdout + done.stderr).decode()


def test_any_character_is_printed_in_a_western_code_page(tmp_path):
    FRAME.rename(index={"s0": "ψ0"}).to_csv(tmp_path / "ψ.csv")
    code, text = printed(tmp_path, *CABIN, "nearest", "ψ.csv")
    assert code == 0 and "ψ0\t" in text and "ψ.csv: table" in text
    words = ["+exp=rmse", *TINY, "methods=[cabin_shared_psi]", "dim=16", "seeds=1"]
    code, text = printed(tmp_path, sys.executable, "-m", "experiments.run", *words)
    assert code == 0 and "ψ" in text


def test_a_reader_that_has_had_enough_is_no_error(tmp_path):
    np.save(tmp_path / "rows.npy", np.random.default_rng(0).integers(3, size=(900, 5)))
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*CABIN, "distances", tmp_path / "rows.npy"], env=environment(), **pipes) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert b"rror" not in process.stderr.read()
    assert process.returncode == 0


def test_the_file_behind_standard_input_is_not_replaced(tmp_path):
    FRAME.to_csv(path := tmp_path / "in.csv")
    before = path.read_bytes()
    with path.open("rb") as file:
        code, text = printed(tmp_path, *CABIN, "distances", "-", "-o", "in.csv", stdin=file)
    assert code == 2 and "would be lost" in text and path.read_bytes() == before


@pytest.mark.parametrize("command", ["nearest", "distances", "sketch", "index"])
def test_the_input_is_not_replaced_under_another_name(run, command):
    if not Path("DATA.csv").exists():
        os.link("data.csv", "DATA.csv")
    assert "would be lost" in run(f"{command} data.csv -o DATA.csv", code=2).err


@pytest.mark.parametrize(
    "line", ["nearest", "distances", "distances --max-distance 200", "cluster -k 2", "link --thresholds 3", "info"]
)
def test_names_cannot_steer_the_terminal_and_reach_a_file_as_they_are(run, tmp_path, line):
    FRAME.rename(index=lambda name: name + ESCAPE, columns=lambda name: name + ESCAPE).to_csv("data.csv")
    assert "\x1b" not in "".join(run(f"{line} data.csv --id-column id"))
    if line != "info":
        run(f"{line} data.csv --id-column id -o out.tsv")
        assert "s1" + ESCAPE in (tmp_path / "out.tsv").read_text("utf-8")


def test_a_trees_names_cannot_steer_the_terminal(run):
    FRAME.rename(index=lambda name: name + ESCAPE).to_csv("data.csv")
    tree = run("link data.csv --id-column id --thresholds 3 -o groups.tsv --tree -").out
    assert tree.startswith("(") and "\x1b" not in tree


def test_a_columns_name_cannot_steer_the_terminal_from_the_harness(tmp_path):
    (FRAME.iloc[:, :6] % 3).assign(**{f"height{ESCAPE}": np.linspace(1.5, 2.01, 60)}).to_csv(tmp_path / "data.csv")
    words = ["+exp=rmse", "dataset=file", "dataset.path=data.csv", "methods=[density_only]", "seeds=1"]
    code, text = printed(tmp_path, sys.executable, "-m", "experiments.run", *words)
    assert code == 0 and "height" in text and "\x1b" not in text
