"""A command with nothing compiled answers first, and leaves its kernels for the next one."""

import fcntl
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support import ROOT, first_then_full

GREEDY = "solve examples/jobs.csv --policy greedy --bound fluid --json"
HISTORY = "solve examples/today.csv --history examples/runs.csv --json"


def on_a_terminal(words, cache):
    """What the command prints, and what it shows on the terminal meanwhile."""
    env = os.environ | {"PYTHONPATH": str(ROOT / "src"), "NUMBA_CACHE_DIR": str(cache)}
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "stochsched", *words.split()]
    process = subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # the terminal has closed
        while piece := os.read(screen, 1000):
            shown += piece
    os.close(screen)
    printed, _ = process.communicate()
    assert process.returncode == 0, shown
    return printed, shown.decode()


def wait_for_the_compiler(cache):
    [path] = cache.rglob("compiler.lock")
    with path.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)


def stored(cache):
    return {path: path.stat().st_mtime_ns for path in cache.rglob("*") if path.is_file()}


@pytest.mark.parametrize("words", first_then_full(GREEDY, HISTORY))
def test_it_says_that_it_compiles_and_the_next_run_prints_the_same_without(tmp_path, words):
    first, shown = on_a_terminal(words, tmp_path)
    assert "compiling" in shown.lower()
    assert "once" in shown
    wait_for_the_compiler(tmp_path)
    compiled = stored(tmp_path)
    second, shown = on_a_terminal(words, tmp_path)
    assert second == first
    assert "compiling" not in shown.lower()
    assert stored(tmp_path) == compiled
