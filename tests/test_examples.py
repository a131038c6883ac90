"""The manual's transcripts: each command is run on the public file, and must print the lines that are shown."""

import re
import shlex
from pathlib import Path

import pytest

from cabin.cli import main
from tests.helpers.files import ROOT, outside_file
from tests.helpers.harness import run

FILES = {
    "docword.kos.txt.gz": "docword.kos.txt.gz",
    "cells.h5": "../formats/tenx_v3.h5",
    "votes.csv": "../formats/house-votes-84.data",
    "alleles.tsv.gz": "../genomes/listeria_alleles.tsv.gz",
}
TRANSCRIPTS = [
    pytest.param(block, id=f"{page.stem}{number}")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    for number, block in enumerate(re.findall(r"```console\n(\$ cabin .*?)```", page.read_text(), re.DOTALL))
]


@pytest.mark.parametrize("transcript", TRANSCRIPTS)
def test_a_transcript_is_what_the_command_prints(transcript, tmp_path, monkeypatch, capfd):
    sources = {name: outside_file(source).absolute() for name, source in FILES.items() if name in transcript}
    monkeypatch.chdir(tmp_path)
    for name, source in sources.items():
        Path(name).symlink_to(source)
    for step in re.split(r"(?m)^\$ cabin ", transcript)[1:]:
        command, *shown = step.splitlines()
        assert main(shlex.split(command)) == 0
        printed = "".join(capfd.readouterr())
        for line in shown:
            assert re.search(f"(?m)^{'.*'.join(map(re.escape, line.split('…')))}$", printed), line


def test_the_researchers_first_command_prints_the_readmes_table(kos_path, tmp_path):
    transcript = re.search(r"\$ python -m experiments.run (.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    command, *shown = transcript.splitlines()
    printed = run(tmp_path, *shlex.split(command), f"data_dir='{kos_path.parent}'").stdout
    assert shown and set(shown) <= {line.rstrip() for line in printed.splitlines()}
