"""Which calls are interpreted while a second process compiles, and which wait."""

import fcntl
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from stochsched.numerics import background
from stochsched.numerics.background import MOST_TO_INTERPRET, compiling_in_background
from stochsched.numerics.compiled import compiled
from tests.support import wait_until

KERNELS = """
from stochsched.numerics.compiled import inner, lean

@inner
def square(x):
    return x * x

@lean
def total(values):
    found = 0.0
    for value in values:
        found += square(value)
    return found, len(values) > 1
"""


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """A kernel that was never compiled, in a module that a second process can import."""
    (tmp_path / "new_kernels.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numba.config.reload_config()
    yield __import__("new_kernels").total
    del sys.modules["new_kernels"]
    monkeypatch.undo()
    numba.config.reload_config()


def test_a_small_call_is_interpreted_until_its_code_is_in_the_cache(kernel):
    with compiling_in_background() as runner:
        first = kernel(np.arange(4.0))
        assert not kernel.dispatcher.signatures
        assert runner.compiling
        wait_until(lambda: kernel(np.arange(4.0)) and kernel.dispatcher.signatures)
        wait_until(lambda: not runner.compiling)
        assert repr(first) == repr(kernel(np.arange(4.0))) == "(14.0, True)"
    assert kernel.dispatcher.stats.cache_hits
    assert not kernel.dispatcher.stats.cache_misses


def test_a_large_call_compiles_in_place(kernel):
    with compiling_in_background() as runner:
        assert kernel(np.ones(MOST_TO_INTERPRET + 1)) == (MOST_TO_INTERPRET + 1, True)
        assert runner.compiler is None
    assert kernel.dispatcher.stats.cache_misses


def test_while_an_earlier_compiler_is_at_work_no_second_one_starts(kernel):
    with Path(compiled(background.serve).cache_folder, "compiler.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with compiling_in_background() as runner:
            assert kernel(np.ones(1)) == (1, False)
            assert runner.compiler is None
    assert kernel.dispatcher.signatures


def test_if_the_compiler_fails_the_kernel_compiles_in_place(kernel, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    with compiling_in_background():
        wait_until(lambda: kernel(np.ones(1)) == (1, False) and kernel.dispatcher.signatures)
    assert kernel.dispatcher.stats.cache_misses
