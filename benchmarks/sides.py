"""This checkout beside an earlier commit: `python -m benchmarks.sides [COMMIT]`.

Both are used through the public API and the command only, so any two commits compare. Exits with 1
if this checkout is slower beyond noise, or if a comment makes it rerun anything.
"""

import argparse
import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.arrivals import arriving
from benchmarks.certificates import drawn, written
from benchmarks.measure import Process, Row, duration, process, show_rows
from benchmarks.reruns import GREEDY, copy_project, planned_jobs

LAST_RELEASE = "e6eb190"
# Slower means that every round took more than this many times as long.
NOISE = 1.05
CALLS = Path(__file__).with_name("public_calls.py")
EXAMPLES = {
    "examples/jobs.csv": ["examples/jobs.csv"],
    "the README's example": ["examples/today.csv", "--history", "examples/runs.csv"],
}
STUDY = ["study", "--cores", "2", "--config", "run=table3,table7"]

# A build may take this many times as long, since a release adds studies.
BUILD_LIMIT = 1.15
SLOWEST_STUDIES = ["large_unrelated", "hindsight_optimum", "hindsight_gap"]
SLOWEST_STUDIES += ["variability", "release_load"]
SLOWEST_JOBS = r"(?:bound price|bound hindsight|large_unrelated, policy replan): done in ([\d.]+) s"


@dataclass
class Side:
    """A copy of the project, with its own compiled code."""

    folder: Path

    def python(self, *words: str | Path, cache: str = "numba") -> Process:
        env = [f"PYTHONPATH={self.folder / 'src'}", f"NUMBA_CACHE_DIR={self.folder / cache}"]
        return process(["env", *env, sys.executable, *words], self.folder)

    def command(self, *words: str | Path) -> float:
        return self.python("-m", "stochsched", *words).seconds

    def first_solve(self, *words: str | Path) -> Process:
        shutil.rmtree(self.folder / "empty", ignore_errors=True)
        return self.python("-m", "stochsched", "solve", *words, cache="empty")

    def keep_compiled_code(self) -> None:
        shutil.copytree(self.folder / "empty", self.folder / "numba", dirs_exist_ok=True)

    def call(self, name: str, table: Path) -> float:
        return float(self.python(CALLS, name, table).output)


def _prepare(folder: Path, commit: str) -> tuple[Side, Side]:
    ours, theirs = Side(folder / "ours"), Side(folder / "theirs")
    copy_project(ours.folder)
    archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(theirs.folder, filter="data")
    for side in (ours, theirs):
        side.python("-m", "compileall", "-q", "src")
    return ours, theirs


def compare(
    sides: tuple[Side, Side],
    rounds: int,
    work: str,
    seconds: Callable[[Side], float],
    limit: float = NOISE,
) -> Row:
    """The sides take turns to go first, as the machine's speed drifts."""
    ours: list[float] = []
    theirs: list[float] = []
    turns = [(sides[0], ours), (sides[1], theirs)]
    for _ in range(rounds):
        for side, times in turns:
            times.append(seconds(side))
        turns.reverse()
    ratios = [new / old for new, old in zip(ours, theirs, strict=True)]
    new, old = (duration(statistics.median(times)) for times in (ours, theirs))
    measured = f"{statistics.median(ratios):.2f} times ({new} against {old}; "
    measured += f"{min(ratios):.2f} to {max(ratios):.2f} over {rounds} rounds)"
    return Row(work, measured, f"some round at most {limit} times", min(ratios) <= limit)


def _solving(sides: tuple[Side, Side], tables: Path, rounds: int) -> Iterator[Row]:
    for name, words in EXAMPLES.items():
        first = partial(_first_solve, words)
        yield compare(sides, min(rounds, 2), f"`solve`, {name}, compiling", first)
    yield compare(sides, 1, "`solve`, examples/jobs.csv, until all is compiled", _all_compiled)
    small = written(tables, drawn(3, 7))
    cases = {
        "3 × 7": small,
        "10 × 100": written(tables, drawn(10, 100)),
        "10 × 100 with release dates": written(tables, arriving(10, 100, 0.9)),
    }
    for name, table in cases.items():
        # Compiling is slow, and its time steady. The runs after it load what it left.
        if name != "10 × 100":
            first = partial(_first_solve, [table])
            yield compare(sides, min(rounds, 2), f"`solve`, {name}, compiling", first)
        for side in sides:
            side.keep_compiled_code()
            side.command("solve", table)
        yield compare(sides, rounds, f"`solve`, {name}", partial(_solve, table))


def _first_solve(words: Sequence[str | Path], side: Side) -> float:
    return side.first_solve(*words).seconds


def _all_compiled(side: Side) -> float:
    run = side.first_solve("examples/jobs.csv")
    return run.seconds + run.seconds_after


def _solve(table: Path, side: Side) -> float:
    return side.command("solve", table)


def _calling(sides: tuple[Side, Side], tables: Path, rounds: int) -> Iterator[Row]:
    cases = [
        ("`replan`, 10 × 100", "replan", drawn(10, 100)),
        ("`replan`, 10 × 200 with release dates", "replan", arriving(10, 200, 0.9)),
        ("`wsept`, 10 × 60", "wsept", drawn(10, 60)),
        ("`wsept`, 10 × 200 with release dates", "wsept", arriving(10, 200, 0.9)),
        ("`greedy_time`, 10 × 1,000 with release dates", "greedy_time", arriving(10, 1000, 0.9)),
        ("own adaptive policy by its chain, 4 × 14", "chain", drawn(4, 14)),
        ("own adaptive policy, simulated, 4 × 30", "simulation", drawn(4, 30)),
        ("the same with release dates", "simulation", arriving(4, 30, 0.9)),
        ("`dispatch`, 500 to 600 waiting on 100 machines", "dispatch", drawn(100, 700)),
    ]
    for work, name, instance in cases:
        call = partial(Side.call, name=name, table=written(tables, instance))
        yield compare(sides, rounds, work, call)


def _workflow(sides: tuple[Side, Side], tables: Path, rounds: int) -> Iterator[Row]:
    for side in sides:
        side.command(*STUDY)
    yield compare(sides, rounds, "the workflow with nothing to do", lambda s: s.command(*STUDY))
    yield compare(sides, rounds, "the workflow after an edit to Greedy", _after_an_edit)
    with (sides[0].folder / GREEDY).open("a") as source:
        source.write("# A remark.\n")
    planned = planned_jobs(sides[0].python("-m", "stochsched", *STUDY, "-n"))
    yield Row("a comment in greedy.py", f"{planned} jobs planned", "none", not planned)


def _after_an_edit(side: Side) -> float:
    with (side.folder / GREEDY).open("a") as source:
        source.write("EDITED = 1\n")
    return side.command(*STUDY)


def _study(sides: tuple[Side, Side], tables: Path, rounds: int) -> Iterator[Row]:
    """Time each side's own default build, and then the slowest methods on the same instances."""
    rounds = min(rounds, 2)
    yield compare(sides, rounds, "the default build from nothing", _build, BUILD_LIMIT)
    config = str(shutil.copy(sides[1].folder / "config/config.yaml", tables))
    slowest = partial(_slowest_methods, config)
    yield compare(sides, rounds, "price, hindsight and `replan` in the study", slowest)


def _build(side: Side) -> float:
    for name in ("results", ".snakemake", "numba"):
        shutil.rmtree(side.folder / name, ignore_errors=True)
    return side.python("-m", "snakemake", "--cores", "8").seconds


def _slowest_methods(config: str, side: Side) -> float:
    """Add up their seconds in the logs of a run with the other commit's config, one job a core."""
    shutil.rmtree(side.folder / "results")
    targets = [f"results/tables/{study}.csv" for study in SLOWEST_STUDIES]
    side.python("-m", "snakemake", *targets, "--cores", "all", "--configfile", config)
    logs = "\n".join(path.read_text() for path in side.folder.glob("results/logs/*/*.log"))
    return sum(map(float, re.findall(SLOWEST_JOBS, logs)))


PARTS = {"solve": _solving, "calls": _calling, "workflow": _workflow, "study": _study}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sides", description=__doc__)
    parser.add_argument("commit", nargs="?", default=LAST_RELEASE)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", action="append", choices=PARTS)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    print(f"This checkout's time over that of {options.commit}, on {os.cpu_count()} cores")
    with TemporaryDirectory() as name:
        sides, tables = _prepare(Path(name), options.commit), Path(name, "tables")
        tables.mkdir()
        parts = [PARTS[part](sides, tables, options.rounds) for part in options.only or PARTS]
        return int(not show_rows(row for part in parts for row in part))


if __name__ == "__main__":
    sys.exit(main())
