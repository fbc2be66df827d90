"""The past runs that are most like a wanted one, as its distribution.

Those are the runs of the same job on the same machine, or for a job without any run, those of its
kind. Real times are seldom lognormal, so the more such runs there are, the less the model counts.
"""

from typing import NamedTuple

import numpy as np

from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import lean
from stochsched.numerics.elementary import exp, log

# So many runs of just the wanted size count as much as the model: the job's own, or its kind's.
OWN_RUNS, RUNS_OF_KIND = 4.0, 8.0
# A run whose log size differs by this much counts a quarter.
SIZE_REACH = 0.5
# Only the latest runs are used.
MOST_RUNS = 500
OLDEST_WEIGHT = 0.25


class PastRuns(NamedTuple):
    """Runs in groups, each by date: the time at the kind's average size, log size and weight."""

    time: Floats
    size: Floats
    weight: Floats


class WantedPairs(NamedTuple):
    """By wanted job and machine, where the like runs are: from `first` up to `stop`.

    `stretch` is the share of them that today's jobs take up. By job, `size` is the log size,
    `scale` the factor that it puts on a time, and `even` the runs that count as much as the model.
    """

    first: Ints
    stop: Ints
    stretch: Floats
    size: Floats
    scale: Floats
    even: Floats
    limit: float


class Distributions(NamedTuple):
    """By job and machine, the mean and the mean square of a time, and one row a scenario."""

    mean: Floats
    square: Floats
    scenarios: Floats


def age_weights(when: Floats) -> Floats:
    """Weigh runs from 1 for the latest down to OLDEST_WEIGHT, by rank, as a date may be far off."""
    rank = np.unique(-when, return_inverse=True)[1]
    return exp(log(OLDEST_WEIGHT) * rank / max(rank.max(), 1))


def mix_in_like_runs(
    found: Distributions,
    runs: Evidence,
    slope: Floats,
    catalogue: Catalogue,
    wanted: Wanted,
    rng: np.random.Generator,
) -> None:
    """Change the model's distributions in place, toward those of the like runs.

    `slope` is that of log time in log size, by kind. A scenario takes all its runs from one
    stretch of the log, and so keeps what the jobs of one day share.
    """
    machines, kind = catalogue.machines, catalogue.kind_of(runs.job)
    wanted_kind = catalogue.kind_of(wanted.job)
    # Each run stands in two groups: its job's, and after all those, its kind's.
    group = np.concatenate([runs.job, catalogue.jobs + kind]) * machines + np.tile(runs.machine, 2)
    order = group.argsort(kind="stable")
    columns = exp(runs.log_time - slope[kind] * runs.size), runs.size, age_weights(runs.when)
    past = PastRuns(*(column[order % len(kind)] for column in columns))

    has_runs = np.isin(wanted.job, runs.job)
    source = np.where(has_runs, wanted.job, catalogue.jobs + wanted_kind)
    asked = source[:, None] * machines + np.arange(machines)
    stop = group[order].searchsorted(asked, "right")
    first = np.maximum(group[order].searchsorted(asked), stop - MOST_RUNS)
    stretch = np.minimum(np.bincount(source)[source, None] / np.maximum(stop - first, 1), 1)
    scale = exp(slope[wanted_kind] * wanted.size)
    even = np.where(has_runs, OWN_RUNS, RUNS_OF_KIND)
    pairs = WantedPairs(first, stop, stretch, wanted.size, scale, even, float(catalogue.limit))
    days = rng.random(len(found.scenarios))
    uniforms = rng.random((*asked.shape, len(days)), np.float32)
    _mix(found, past, pairs, days, uniforms, np.empty(MOST_RUNS))


@lean
def _mix(
    found: Distributions,
    past: PastRuns,
    pairs: WantedPairs,
    days: Floats,
    uniforms: Floats,
    summed: Floats,
) -> None:
    """`days` has each scenario's place in the log, from 0 to 1. `summed` is room to work in."""
    for j in range(len(pairs.first)):
        for i in range(pairs.first.shape[1]):
            first, number = pairs.first[j, i], pairs.stop[j, i] - pairs.first[j, i]
            alike = total = mean = square = 0.0
            for k in range(number):
                distance = (past.size[first + k] - pairs.size[j]) / SIZE_REACH
                nearness = 1 / ((1 + distance * distance) * (1 + distance * distance))
                weight = nearness * past.weight[first + k]
                time = min(past.time[first + k] * pairs.scale[j], pairs.limit)
                alike += nearness
                mean += weight * time
                square += weight * time * time
                total += weight
                summed[k] = total
            if not number:
                continue
            share = alike * alike / (alike * alike + pairs.even[j] * pairs.even[j])
            found.mean[j, i] += share * (mean / total - found.mean[j, i])
            found.square[j, i] += share * (square / total - found.square[j, i])
            for s in range(len(days)):
                chance = float(uniforms[j, i, s])
                if chance < share:
                    place = (days[s] + chance / share * pairs.stretch[j, i]) % 1
                    k = np.searchsorted(summed[: number - 1], place * total, "right")
                    time = past.time[first + k] * pairs.scale[j]
                    found.scenarios[s, j, i] = min(time, pairs.limit)
