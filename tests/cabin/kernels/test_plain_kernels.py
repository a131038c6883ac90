"""A plain kernel gives the same in Python as when it is compiled, whatever the types of its arrays."""

import copy
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import cabin
from cabin.cli import main
from cabin.kernels import cache, jit

EXAMPLE = Path(cabin.__file__).parent / "examples" / "commuters.csv"


def both_ways(kernel, compared):
    def run(*arguments):
        copies = copy.deepcopy(arguments)
        with np.errstate(all="ignore"):
            interpreted = kernel.__wrapped__(*copies)
        compiled = kernel.compiled(*arguments)
        if kernel.__name__ == "_list_elements":
            # The ends of its lists are room that was not used.
            interpreted = (
                *interpreted[::2],
                interpreted[1][: interpreted[0][-1]],
                interpreted[3][: interpreted[2][-1]],
            )
            np.testing.assert_equal(
                interpreted, (*compiled[::2], compiled[1][: compiled[0][-1]], compiled[3][: compiled[2][-1]])
            )
        else:
            np.testing.assert_equal(interpreted, compiled, kernel.__name__)
        np.testing.assert_equal(copies, arguments, kernel.__name__)
        compared.add(kernel)
        return compiled

    return run


def test_python_and_numba_agree(monkeypatch, tmp_path):
    kernels, compared = set(), set()
    names = {found.name for found in pkgutil.walk_packages(cabin.__path__, "cabin.")} - {"cabin.__main__"}
    for module in list(map(import_module, names)):
        for name, value in vars(module).items():
            if hasattr(value, "compiled"):
                kernels.add(value)
                monkeypatch.setattr(module, name, both_ways(value, compared))
    for command in ("nearest --relative", "distances --max-distance 3", "link --thresholds 1,3", "distances"):
        name, *flags = command.split()
        assert not main([name, str(EXAMPLE), *flags, "-o", str(tmp_path / "out.csv")])
    cabin.sketch(EXAMPLE)
    rng = np.random.default_rng(0)
    for dtype in (np.int8, np.uint8, np.int32, np.int64):
        ends = np.iinfo(dtype)
        cells = rng.choice(np.array([0, 1, 1, 1, 1, 1, 2, max(ends.min, -9), ends.max], dtype), (50, 9))
        for X in (cells, sp.csr_matrix(cells)):
            cabin.Index(X).nearest(X[:5], 3)
            cabin.SingleLinkage(2, skip_missing=True).fit(X)
    assert compared == kernels


def test_a_plain_kernel_is_compiled_only_for_much_work(monkeypatch):
    monkeypatch.setattr(jit, "INTERPRETED_SECONDS", np.inf)
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    first = jit.plain_kernel(lambda values: values[0])
    assert first(np.ones(10)) == 1
    assert not first.compiled.overloads
    assert first(np.ones(10**6)) == 1
    assert first.compiled.overloads
