"""The kernels' cache survives being shared, spoilt or unwritable."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numba.core.codegen import JITCPUCodegen

from cabin.kernels import cache
from cabin.kernels.jit import kernel


def second(values):
    return values[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def is_loaded(dtype=np.int32):
    """A new kernel knows no more than a new process does."""
    compiled = kernel(second)
    assert compiled(np.array([3, 7], dtype)) == 7
    return bool(compiled.stats.cache_hits)


def test_forms_that_are_saved_at_once_stay_apart(folder):
    forms = [kernel(second) for _ in range(3)]
    dtypes = [np.int8, np.int64, np.float32]
    for form, dtype in zip(forms, dtypes, strict=True):
        form(np.ones(2, dtype))
    for path in folder.iterdir():
        path.unlink()
    together = threading.Barrier(6)

    def save(form):
        ((signature, compiled),) = form.overloads.items()
        together.wait()
        for _ in range(5):
            form._cache.save_overload(signature, compiled)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(save, forms * 2))
    assert all(map(is_loaded, dtypes))


@pytest.mark.parametrize(
    "spoil", [lambda code: b"", lambda code: code[:-99], lambda code: code[:900] + code[901:] + b" "]
)
def test_a_spoilt_file_is_made_again(folder, spoil):
    assert not is_loaded()
    (path,) = folder.iterdir()
    path.write_bytes(spoil(path.read_bytes()))
    assert not is_loaded() and is_loaded()


def test_the_code_of_another_form_is_not_run(folder):
    assert not is_loaded(np.int8) and not is_loaded(np.int64)
    one, other = folder.iterdir()
    one.write_bytes(other.read_bytes())
    assert sorted([is_loaded(np.int8), is_loaded(np.int64)]) == [False, True]


def test_each_processor_has_its_own_files(folder, monkeypatch):
    assert not is_loaded()
    with monkeypatch.context() as patch:
        patch.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("another", "processor", ""))
        assert not is_loaded() and is_loaded()
    assert is_loaded()


@pytest.mark.parametrize("is_gone", [True, False])
def test_kernels_run_where_nothing_can_be_saved(folder, monkeypatch, is_gone):
    monkeypatch.setattr(cache, "cache_folder", lambda: folder / "gone" if is_gone else None)
    assert not is_loaded() and not is_loaded()
