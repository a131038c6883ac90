import gc
import os
import signal

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import HealthCheck, settings

import cabin
from cabin.kernels import jit
from cabin.readers.matrices.entries import entries_to_csr, open_docword
from experiments.datasets.data import Data
from experiments.datasets.download import file_name
from experiments.datasets.generated import generate
from experiments.datasets.prepare import prepare
from experiments.measures.accuracy import Truth
from experiments.suite.neighbours.measure import near_duplicates
from experiments.support.collector import collect_seldom
from tests.helpers.files import outside_file
from tests.helpers.harness import config_of

# No deadline: the first example compiles kernels.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# The tests start Python many times, and each would otherwise compile the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A shell starts background jobs deaf to Ctrl-C, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
collect_seldom()
# Small data must reach the compiled kernels here. test_plain_kernels.py compares them with what Python makes of them.
jit.INTERPRETED_SECONDS = 0


def pytest_collection_modifyitems(items):
    # The longest tests go first, or one process would end the run alone.
    items.sort(key=lambda item: item.path.name not in ("test_wheel.py", "test_examples.py"))


def pytest_sessionfinish():
    # pytest searches for garbage several times as it ends, which takes seconds. Once is enough to raise any warning.
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["CABIN_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def kos_path():
    return outside_file("docword.kos.txt.gz")


@pytest.fixture(scope="session")
def kos(kos_path):
    file = open_docword(kos_path)
    return entries_to_csr(file.entries(), (file.n_rows, file.n_columns))


@pytest.fixture(scope="session")
def corpus():
    """300 generated rows of about 40 values in 500 columns, with their topics."""
    return generate(300, 500, 12, 120, 40, 0.5, 0.95, 4, seed=1)


@pytest.fixture(scope="module", params=["generated", "kos", "nips_pruned", "nytimes_1k"])
def halves(request):
    if request.param == "generated":
        X = generate(1200, 8000, 40, 450, 100, 0.65, 0.95, 10, seed=3).matrix
    else:
        X = cabin.read(outside_file(f"docword.{request.param}.txt.gz")).matrix
    return X[::2], Truth.of(X[1::2])


@pytest.fixture(scope="session")
def text():
    """Many tiles of rows, with copies, near copies, empty rows, and rows that overfill a short sketch."""
    X = generate(2400, 3000, 12, 900, 50, 0.9, 0.95, 6, seed=2).matrix
    copies = near_duplicates(X[:300], 0.1, np.random.default_rng(0))
    return sp.vstack([X, copies, X[:50], sp.csr_matrix((10, 3000), dtype=int)], format="csr")


@pytest.fixture(scope="session")
def real(tmp_path_factory):
    """Loads one of the datasets that have classes."""
    # Parallel test processes have folders side by side, and share what they have parsed.
    own = tmp_path_factory.getbasetemp()
    cache = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "real"

    def load(name):
        config = config_of(name)
        return Data.load(
            prepare(config, outside_file((config.local_files or [file_name(config)])[0]).parent, cache).parsed
        )

    return load
