import signal

import pytest

from cabin.cli import main
from cabin.distances import matrix
from tests.helpers.commands import FRAME


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds data.csv, and returns what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(matrix, "_BLOCK_ENTRIES", 1)
    FRAME.to_csv("data.csv")

    def command(line, code=0):
        assert main(line.split()) == code, capsys.readouterr().err
        return capsys.readouterr()

    return command
