"""A method that misbehaves on request, for the tests of isolation. It builds on BCS, which is quick to import."""

import ctypes
import mmap
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from baselines.bcs import BCS


@dataclass
class Troublesome(BCS):
    """Does ``what`` from dimension ``from_dim`` on, unless the file ``cured`` exists."""

    what: str = "nothing"
    from_dim: int = 1
    cured: str = "/nonexistent"
    started: str = ""

    def reduce(self, X, labels):
        if self.dim >= self.from_dim and not Path(self.cured).exists():
            getattr(self, self.what)(X)
        return super().reduce(X, labels)

    def nothing(self, X):
        pass

    def dawdle(self, X):
        time.sleep(0.2)

    def hang_in_c(self, X):
        if self.started:
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            Path(self.started).write_text(f"{os.getpid()} {child.pid}\n")
        # Backtracks for hours with the interpreter lock held.
        re.match(r"(a+)+$", "a" * 60 + "b")

    def fill_memory(self, X):
        self.held = np.ones(2**30, np.uint8)
        time.sleep(0.3)

    def reserve_memory(self, X):
        self.held = mmap.mmap(-1, 2**32)

    def refuse_memory(self, X):
        np.empty(2**60, np.uint8)

    def fail(self, X):
        raise ZeroDivisionError("on purpose")

    def segfault(self, X):
        ctypes.string_at(0)

    def be_killed(self, X):
        os.kill(os.getpid(), signal.SIGKILL)

    def print_and_spoil(self, X):
        print('{"event": "done", "result": {"status": "oom"}}', flush=True)
        X.data[:] = 1
