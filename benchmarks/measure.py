"""Timing calls and whole processes, and the rows that the benchmark prints."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

_COMPILER = "import stochsched.numerics.background"
T = TypeVar("T")
STOCHSCHED = [sys.executable, "-m", "stochsched"]
# A child starts from its parent's peak memory, so a small process stands in between.
_WRAPPER = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
out = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
print(json.dumps([time.perf_counter() - started, megabytes, out]))
"""


class Row(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool


class Process(NamedTuple):
    """`megabytes` is the peak of the process or of its largest descendant.

    Its kernels went on compiling in the background for `seconds_after` its end.
    """

    seconds: float
    megabytes: float
    output: str
    seconds_after: float


def show(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def head(names: Sequence[str]) -> None:
    print()
    show(*names)
    show(*["---"] * len(names))


def show_rows(rows: Iterable[Row]) -> bool:
    """Whether every target is met."""
    head(["work", "measured", "target", "met"])
    met = True
    for row in rows:
        show(*row[:3], "yes" if row.met else "NO")
        met &= row.met
    return met


def timed(call: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def with_cache(folder: Path) -> list[str]:
    """The command with its compiled code kept in the folder, so a new one starts from nothing."""
    return ["env", f"NUMBA_CACHE_DIR={folder / 'numba'}", *STOCHSCHED]


def process(command: Sequence[str | Path], folder: Path | None = None, repeats: int = 1) -> Process:
    """The run of median time."""
    runs = []
    for _ in range(repeats):
        done = subprocess.run(
            [sys.executable, "-c", _WRAPPER, *command], cwd=folder, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr}")
        seconds, megabytes, output = json.loads(done.stdout)
        runs.append(Process(seconds, megabytes, output, _wait_for_compilers()))
    return sorted(runs)[repeats // 2]


def _wait_for_compilers() -> float:
    """Wait until no kernels compile in the background, which would slow what is timed next."""
    started = time.perf_counter()
    while any(
        _COMPILER in " ".join(p.info["cmdline"] or []) for p in psutil.process_iter(["cmdline"])
    ):
        time.sleep(0.1)
    return time.perf_counter() - started


def same(what: str, ours: float, theirs: float, allowed: float) -> None:
    """A ratio of speeds means nothing if the two sides disagree."""
    if not abs(ours - theirs) <= allowed:
        sys.exit(f"{what}: the library gives {ours!r}, and the other side {theirs!r}.")


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:,.0f} s"


def within(work: str, seconds: float, limit: float) -> Row:
    return Row(work, duration(seconds), f"at most {duration(limit)}", seconds <= limit)


def faster(work: str, ours: float, theirs: float, times: int, remark: str = "") -> Row:
    measured = f"{theirs / ours:,.0f} times ({duration(ours)} against {duration(theirs)}{remark})"
    return Row(work, measured, f"at least {times} times", theirs / ours >= times)
