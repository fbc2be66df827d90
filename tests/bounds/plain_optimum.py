"""The optimum for finite times by a plain recursion, and seeded small instances for it.

It shares nothing with the search: it has no bounds, merges nothing, counts in fractions, and pays
for all unfinished jobs as time passes.
"""

from fractions import Fraction
from functools import cache
from itertools import product
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from stochsched import Instance

KINDS = ("constant", "zero or long", "two values", "three values", "measured", "decimals", "mixed")


class Case(NamedTuple):
    """`laws[i][j]` is {time: chance} in fractions, and empty where the job cannot run."""

    instance: Instance
    laws: list
    release: list


def _time(rng, kind):
    """A time as a user writes it."""
    x = int(rng.integers(1, 6))
    match kind:
        case "constant":
            return x
        case "zero or long":
            return {0: 0.75, 4 * x: 0.25}
        case "two values":
            return {x: 0.9, int(rng.integers(2, 8)) * x: 0.1}
        case "three values":
            return {int(rng.integers(0, 2)): 0.5, x + 1: 0.3, 3 * x + 2: 0.2}
        case "measured":
            return rng.lognormal(1, 1, rng.integers(1, 4)).tolist()
        case "decimals":
            return (rng.integers(1, 8, 3) / 10).tolist()
    return _time(rng, rng.choice(KINDS[:-1]))


def _law(time):
    if isinstance(time, dict):
        return {Fraction(str(t)): chance for t, chance in time.items()}
    times = [] if time is None else time if isinstance(time, list) else [time]
    return {Fraction(str(t)): times.count(t) / len(times) for t in times}


def case(seed):
    """Each kind in turn. Some have forbidden pairs, equal jobs or machines, or release dates."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    machines = int(rng.choice([1, 2, 2, 3, 3]))
    jobs = int(rng.integers(2, 6 if machines < 3 and seed % len(KINDS) < 3 else 5))
    times = [[_time(rng, kind) for _ in range(jobs)] for _ in range(machines)]
    weights = rng.integers(1, 5, jobs)
    if machines > 1 and rng.random() < 0.3:
        for j in range(jobs):
            times[rng.integers(machines)][j] = None
    elif rng.random() < 0.4:
        times[-1] = list(times[0])
    if rng.random() < 0.4:
        weights[-1] = weights[0]
        for row in times:
            row[-1] = row[0]
    rows = rng.choice([0, 0, 0, 1, 1, machines])
    dates = rng.choice([0, 0.3, 1, 2.5, 4], (rows, jobs)) if rows else np.zeros((1, jobs))
    release = np.broadcast_to(dates, (machines, jobs)).tolist()
    instance = Instance.from_distributions(times, weights, release=dates if rows else None)
    laws = [[_law(time) for time in row] for row in times]
    return Case(instance, laws, [[Fraction(str(date)) for date in row] for row in release])


def plain_optimum(laws, release, weights):
    dates = sorted({date for row in release for date in row})
    # Whole numbers are much quicker than fractions.
    unit = lcm(*(t.denominator for t in [*dates, *(t for row in laws for law in row for t in law)]))
    laws = [[{int(t * unit): p for t, p in law.items()} for law in row] for row in laws]
    dates, *release = ([int(date * unit) for date in row] for row in [dates, *release])

    def after(now, waiting, running, length):
        """The expected cost once so much time has passed, over which jobs then end."""
        branches = []
        for i, held in enumerate(running):
            if held is None:
                branches.append([(None, 1)])
                continue
            job, age = held[0], held[1] + length
            ends = 0 if held[2] and not length else laws[i][job].get(age, 0)
            later = sum(chance for time, chance in laws[i][job].items() if time > age)
            both = [(None, ends / (ends + later)), ((job, age, True), later / (ends + later))]
            branches.append([branch for branch in both if branch[1]])
        return sum(
            prod(chance for _, chance in outcome)
            * best(min(now + length, dates[-1]), waiting, tuple(held for held, _ in outcome))
            for outcome in product(*branches)
        )

    @cache
    def best(now, waiting, running):
        """A running job has its age, and whether it has been looked at since its start."""
        busy = [(i, held[0], held[1]) for i, held in enumerate(running) if held]
        if not waiting and not busy:
            return 0
        options = [
            after(now, waiting - {job}, (*running[:i], (job, 0, False), *running[i + 1 :]), 0)
            for i, job in product(range(len(running)), waiting)
            if running[i] is None and laws[i][job] and release[i][job] <= now
        ]
        ahead = [time - age for i, job, age in busy for time in laws[i][job] if time > age]
        ahead += [date - now for date in dates if date > now]
        if ahead:
            weight = sum(weights[job] for job in [*waiting, *(job for _, job, _ in busy)])
            options.append(weight * min(ahead) / unit + after(now, waiting, running, min(ahead)))
        return min(options)

    return best(0, frozenset(range(len(weights))), (None,) * len(laws))
