"""`python solve_cases.py OUT.json [CASE...]` writes what `solve` says on seeded tables.

It uses the public API alone, so it runs under earlier releases too.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from stochsched import solve

EXAMPLES = Path(__file__).parents[3] / "examples"


def table(machines, jobs, dated=False, decimals=3):
    rng = np.random.default_rng([machines, jobs])
    columns = {"job": [f"J{j}" for j in range(jobs)], "weight": rng.integers(1, 6, jobs)}
    if dated:
        columns["release"] = rng.uniform(0, 3 * jobs / machines, jobs).round(2)
    means = rng.uniform(1, 10, (machines, jobs)).round(decimals)
    return pd.DataFrame(columns | {f"M{i}": row for i, row in enumerate(means)})


def measurements(machines, jobs, runs):
    rng = np.random.default_rng(runs)
    job, machine, _ = np.indices((jobs, machines, runs)).reshape(3, -1)
    times = rng.uniform(1, 10, (jobs, machines))[job, machine] * rng.uniform(0.2, 2, len(job))
    names = {"job": [f"J{j}" for j in job], "machine": [f"M{i}" for i in machine]}
    return pd.DataFrame(names | {"time": times.round(2)})


CASES = {
    "exponential": {"jobs": table(6, 40)},
    "lognormal": {"jobs": table(4, 16), "distribution": "lognormal", "cv": 0.8},
    "gamma": {"jobs": table(4, 17), "distribution": "gamma", "cv": 0.6},
    "two_point": {"jobs": table(4, 18), "distribution": "two_point", "cv": 0.7},
    "uniform": {"jobs": table(4, 19), "distribution": "uniform"},
    "empirical": {"jobs": measurements(3, 12, 5)},
    "fixed": {"jobs": table(4, 30, decimals=0), "distribution": "deterministic"},
    "optimum": {"jobs": table(3, 6)},
    "finite_optimum": {"jobs": table(3, 8), "distribution": "two_point", "cv": 2},
    "piloted_hedge": {"jobs": table(3, 9), "distribution": "gamma", "cv": 2},
    "dates": {"jobs": table(4, 30, dated=True)},
    "dates_gamma": {"jobs": table(2, 5, dated=True), "distribution": "gamma", "cv": 1.5},
    "dates_lognormal": {"jobs": table(3, 14, dated=True), "distribution": "lognormal", "cv": 2},
    "dates_optimum": {"jobs": table(2, 4, dated=True)},
    "dates_lp": {"jobs": table(2, 8, dated=True), "policies": ["assign"]},
    "hindsight": {"jobs": table(3, 8), "bound": "hindsight", "runs": 200},
    "history": {"jobs": EXAMPLES / "today.csv", "history": EXAMPLES / "runs.csv"},
    "long_history": {"history": measurements(3, 15, 2)},
}

if __name__ == "__main__":
    names = sys.argv[2:] or CASES
    answers = {name: solve(**{"runs": 50} | CASES[name]).to_dict() for name in names}
    Path(sys.argv[1]).write_text(json.dumps(answers))
