"""Testing the estimates on the log's own later parts, and the error that a day's jobs share.

Each part is forecast from the runs before it. The log of its real cost then differs from the
middle of its scenarios by

    bias + the day's error + what stray runs add + the scenarios' own noise.

The first three are what the scenarios lack. Stray runs add what they did in one of the parts. The
rest is normal, with sizes that are inferred from the parts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.learning.prediction import predict, steps_for
from stochsched.model.held_out import HeldOutPart, queue_costs
from stochsched.numerics.arrays import Floats
from stochsched.numerics.elementary import exp, log

# The parts lie in the later half of the log.
FEWEST_PARTS, MOST_PARTS = 2, 6
SHORTEST_PART, LONGEST_PART = 10, 300
STEPS_A_PART = 40
# Before any part is seen, the standard deviation of the bias, and the typical one of a day.
BIAS_PRIOR, DAY_PRIOR = 0.15, 0.1
DAY_SPREADS = np.arange(0.005, 4, 0.01)
# Up to this share of a part's runs are astray if they pass all their scenarios. One such run can
# raise a cost by any factor, so no more than this one counts.
STRAY_SHARE, STRAY_FACTOR = 0.05, 2
RANGE_DRAWS = 2000


class Tested(NamedTuple):
    """A part that was forecast: its runs' `mean` and `real` times, and each scenario's log cost.

    `error` is the log of its real cost without stray runs, less the mean of those. `strays` is what
    they add to it.
    """

    mean: Floats
    real: Floats
    log_costs: Floats
    error: float
    strays: float = 0.0


def tested_parts(runs: Evidence, catalogue: Catalogue, recurring: bool, seed: int) -> list[Tested]:
    """Forecast each of the last parts of a log. A log that is too short has none.

    The parts are made like today's jobs. If those are `recurring`, only runs of jobs that ran
    before the part count. Otherwise each run is forecast as a new job's.
    """
    rng = np.random.default_rng([seed, 4])
    total = len(runs.job)
    length = int(np.clip(total // (2 * MOST_PARTS), SHORTEST_PART, LONGEST_PART))
    affordable = max(steps_for(runs, catalogue, catalogue.jobs) // STEPS_A_PART, FEWEST_PARTS)
    if not runs.in_order_of_time(catalogue):
        runs = runs.where(rng.permutation(total))
    found = []
    for k in range(min(MOST_PARTS, affordable, total // 2 // length), 0, -1):
        first = total - k * length
        earlier, part = runs.where(slice(first)), runs.where(slice(first, first + length))
        if recurring:
            jobs, part = catalogue, part.where(np.flatnonzero(np.isin(part.job, earlier.job)))
        else:
            jobs = catalogue.with_copies(part.job)
            part = part._replace(job=np.arange(catalogue.jobs, jobs.jobs))
        if 2 * len(part.job) >= SHORTEST_PART and not earlier.cut_off.all():
            found.append(_tested(earlier, part, jobs, rng))
    return found if len(found) >= FEWEST_PARTS else []


def _tested(
    earlier: Evidence, part: Evidence, catalogue: Catalogue, rng: np.random.Generator
) -> Tested:
    wanted = Wanted.of(part.job, part.size, earlier, catalogue)
    found = predict(earlier, catalogue, wanted, STEPS_A_PART, rng)
    run = np.arange(len(part.job))
    mean, scenarios = found.mean[run, part.machine], found.scenarios[:, run, part.machine]
    real = np.minimum(exp(part.log_time), catalogue.limit)
    # A run that was cut off took as long as the scenarios in which it gets that far.
    longer = scenarios >= real
    expected = (scenarios * longer).sum(axis=0, dtype=float) / np.maximum(longer.sum(axis=0), 1)
    real = np.where(part.cut_off, np.maximum(real, expected), real)
    highest = scenarios.max(axis=0)
    shared = max(float(np.quantile(real / highest, 1 - STRAY_SHARE, method="lower")), 1)
    without_strays = np.minimum(real, shared * highest.astype(float))
    log_costs = log(queue_costs(mean, scenarios))
    cost = queue_costs(mean, without_strays)
    strays = log(np.minimum(queue_costs(mean, real) / cost, STRAY_FACTOR))
    return Tested(mean, real, log_costs, float(log(cost) - log_costs.mean()), float(strays))


class SharedError(NamedTuple):
    """The posterior of the error that today's log times share.

    For each of the `day` spreads, it has the `chance` of that spread, and given it the mean and
    the variance of the bias. Each of the `strays` is as likely.
    """

    day: Floats
    chance: Floats
    bias: Floats
    bias_variance: Floats
    strays: Floats

    @classmethod
    def of(cls, parts: Sequence[Tested]) -> "SharedError":
        """Infer it from the parts, with a half-Cauchy prior for the spread of a day."""
        day = DAY_SPREADS if parts else np.array([DAY_PRIOR])
        errors = np.array([part.error for part in parts])
        variance = day[:, None] ** 2 + np.array([part.log_costs.var(ddof=1) for part in parts])
        precision = 1 / BIAS_PRIOR**2 + (1 / variance).sum(axis=1)
        bias = (errors / variance).sum(axis=1) / precision
        misfit = (errors**2 / variance + log(variance)).sum(axis=1)
        misfit += log(precision) - bias**2 * precision
        chance = exp((misfit.min() - misfit) / 2) / (1 + (day / DAY_PRIOR) ** 2)
        strays = np.array([part.strays for part in parts] or [0.0])
        return cls(day, chance / chance.sum(), bias, 1 / precision, strays)

    @property
    def mean(self) -> float:
        return float((self.chance * self.bias).sum() + self.strays.mean())

    def draws(self, number: int, rng: np.random.Generator) -> Floats:
        """Draw the shared error of so many days."""
        k = self.chance.cumsum()[:-1].searchsorted(rng.random(number))
        spread = np.sqrt(self.bias_variance[k] + self.day[k] ** 2)
        return self.bias[k] + spread * rng.standard_normal(number) + rng.choice(self.strays, number)


def with_ranges(parts: Sequence[Tested], seed: int) -> tuple[HeldOutPart, ...]:
    """Give each part the range that it would get, with the shared error of the other parts."""
    rng = np.random.default_rng([seed, 5])
    found = []
    for k, part in enumerate(parts):
        error = SharedError.of([*parts[:k], *parts[k + 1 :]])
        log_costs = np.resize(part.log_costs, RANGE_DRAWS) + error.draws(RANGE_DRAWS, rng)
        low, high = exp(np.quantile(log_costs, [0.05, 0.95])).tolist()
        found.append(HeldOutPart(part.mean * exp(error.mean), part.real, low, high))
    return tuple(found)
