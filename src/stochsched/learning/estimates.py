"""The estimate of each pair's time: a prediction, corrected by how the log predicts itself."""

from typing import NamedTuple

import numpy as np

from stochsched.learning.calibration import SharedError, tested_parts, with_ranges
from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.learning.prediction import predict, steps_for
from stochsched.model.distributions import CODE
from stochsched.model.held_out import HeldOutPart
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.elementary import exp, log


class Estimates(NamedTuple):
    """The mean and the squared coefficient of variation of each time, and draws of all times.

    By machine and job. Each of the `scenarios` is one way in which all times may turn out. The
    error that they share was measured on costs, so the time limit does not cut it off.
    `held_out` shows how such estimates did on the later parts of the log.
    """

    mean: Floats
    cv2: Floats
    scenarios: Floats
    held_out: tuple[HeldOutPart, ...]


def estimate(runs: Evidence, catalogue: Catalogue, wanted: Wanted, seed: int) -> Estimates:
    """Estimate the distribution of each wanted job's time on each machine."""
    rng = np.random.default_rng([seed, 3])
    steps = steps_for(runs, catalogue, len(wanted.job))
    found = predict(runs, catalogue, wanted, steps, rng)
    parts = tested_parts(runs, catalogue, np.isin(wanted.job, runs.job).mean() >= 0.5, seed)
    error = SharedError.of(parts)
    found.scenarios[:] *= exp(error.draws(steps, rng))[:, None, None]
    mean = np.minimum(found.mean * exp(error.mean), catalogue.limit)
    cv2 = np.maximum(found.square / found.mean**2 - 1, 0)
    scenarios = found.scenarios.transpose(0, 2, 1)
    return Estimates(mean.T, cv2.T, scenarios, with_ranges(parts, seed))


def as_times(mean: Floats, cv2: Floats) -> Times:
    """Return lognormal times with these means and squared coefficients of variation."""
    return Times(np.ascontiguousarray(mean), np.full((1, 1), CODE["lognormal"]), cv2.copy("C"))


def pooled_times(job: Ints, machine: Ints, time: Floats, shape: tuple[int, int]) -> Times:
    """Estimate times from finished runs without kinds, sizes or dates.

    `shape` is the number of machines and of jobs.
    """
    machines, jobs = shape
    none = np.zeros(len(job))
    runs = Evidence(job, machine, log(time), none > 0, size=none, when=none)
    wanted = Wanted(np.arange(jobs), np.zeros(jobs), np.zeros(jobs))
    found = estimate(runs, Catalogue(jobs, machines), wanted, seed=0)
    return as_times(found.mean, found.cv2)
