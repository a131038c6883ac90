import os
import subprocess
import sys

import numba
import pytest

from cabin.kernels.threads import count_threads

FORKING = """
import os, numba, numpy as np, cabin

cabin.hamming(np.ones((900, 9)))

@numba.njit(parallel=True)
def total(values):
    return values.sum()

if os.fork() == 0:
    os._exit(0 if total(np.ones(9)) == 9 else 1)
assert os.wait()[1] == 0, "the child died"
try:
    print(numba.threading_layer())
except ValueError:
    pass
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_numbas_own_threads_are_not_started():
    done = subprocess.run([sys.executable, "-c", FORKING], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_numbas_thread_count_is_obeyed():
    try:
        numba.set_num_threads(1)
        assert count_threads(1e12) == 1
    finally:
        numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)
    assert count_threads(1e12) == numba.config.NUMBA_NUM_THREADS
