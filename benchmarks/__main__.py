"""Print every benchmark beside its target, as Markdown. Exits with 1 if a target is missed."""

import argparse
import os
import platform
import sys
from pathlib import Path

# Before numpy loads: both sides of a ratio get one thread, as a workflow job does.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

from benchmarks import (
    arrivals,
    certificates,
    commands,
    finite_optimum,
    hedging,
    history,
    library,
    reruns,
    research,
    running,
    untidy,
    workflow,
)
from benchmarks.growth import growth
from benchmarks.hindsight import hindsight_gaps
from benchmarks.measure import head, show, show_rows
from benchmarks.reading import long_logs

PARTS = {
    "lp": [library.small_lp, library.large_lps],
    "policies": [library.table2_wsept, library.large_policies, library.exact_optimum],
    "optimum": [finite_optimum.giving_up, finite_optimum.largest],
    "hedge": [hedging.above_optimum, hedging.beside_replan],
    "api": [research.evaluating, research.stepping],
    "solve": [commands.solve_command],
    "gaps": [certificates.gaps],
    "hindsight": [hindsight_gaps],
    "reading": [long_logs],
    "untidy": [untidy.tenfold, untidy.oversized],
    "history": [history.long_history],
    "speeds": [certificates.speeds],
    "arrivals": [arrivals.online_time],
    "toll": [running.tolls, running.million_jobs],
    "run": [running.beside_parallel],
    "workflow": [workflow.whole_study],
    "reruns": [reruns.edits],
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", action="append", choices=[*PARTS, "growth"])
    parser.add_argument(
        "--data", type=Path, help="a folder of outside data; see docs/performance.md"
    )
    parser.add_argument("--peer", type=Path, help="another solver of the optimum, to time beside")
    options = parser.parse_args()
    chosen = options.only or [*PARTS, "growth"]
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    parts = [part() for name in chosen for part in PARTS.get(name, [])]
    if options.peer and "optimum" in chosen:
        parts.insert(0, finite_optimum.beside_peer(options.peer.resolve()))
    if options.data and "history" in chosen:
        parts.append(history.real_logs(options.data / "logs"))
        parts.append(history.real_histories(options.data / "history"))
    if options.data and chosen != ["history"]:
        parts.append(commands.outside_data(options.data.resolve()))
    met = show_rows(row for part in parts for row in part)
    if "growth" in chosen:
        head(["work", "stochsched", "the paper's method"])
        for entry in growth():
            show(*entry)
    return int(not met)


sys.exit(main())
