"""Instance families. Each takes a random generator and the parameters of one cell of a grid.

`instance1` to `instance6` are those of Bontekoe (2017). There are m machines, and Δ (`delta`) is a
time's variance over its squared mean.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Le, MultipleOf
from numpy.random import Generator

from stochsched.errors import InputError
from stochsched.model.distributions import CODE
from stochsched.model.instance import Instance
from stochsched.model.ladder import FiniteLadder, Ladder
from stochsched.model.staircase import worst_staircase
from stochsched.model.times import Times

# The config is checked against these annotations before any job starts.
Count = Annotated[int, Ge(1)]
Even = Annotated[int, Ge(2), MultipleOf(2)]


def dated(family: Callable[..., Instance]) -> Callable[..., Instance]:
    """Declare that a family has release dates, although a draw may put them all at 0."""
    vars(family)["dated"] = True
    return family


def instance1(rng: Generator, machines: Count, jobs: Count) -> Instance:
    """Draw exponential times on identical machines, with one mean a job, uniform on 1..10."""
    return Instance.from_means(rng.integers(1, 11, jobs), machines=machines)


def instance2(rng: Generator, machines: Count, jobs: Count) -> Instance:
    """Build the stochastic Kawaguchi-Kyan instance: m·k short jobs, then h long ones.

    Each job's weight equals its mean.
    """
    long = 1 + math.sqrt(2)
    h = math.floor(machines / long)
    k, left_over = divmod(jobs - h, machines)
    if math.ceil(long * h) != machines or k < 1 or left_over:
        raise InputError(
            "instance2 needs machines = ⌈(1 + √2)h⌉ and jobs = machines·k + h "
            "for whole h, k ≥ 1, such as 3 × 7 or 5 × 17."
        )
    mean = np.repeat([1 / k, long], [machines * k, h])
    return Instance.from_means(mean, mean, machines=machines)


def instance3(
    rng: Generator, jobs: Count, delta: Annotated[float, Gt(0)], machines: Count = 10
) -> Instance:
    """Build equal jobs on identical machines: 1 with probability Δ/(1 + Δ), else 10¹⁰ + 1."""
    extra = 1e10
    chance = 1 / (1 + delta)
    mean = 1 + chance * extra
    cv2 = chance * (1 - chance) * (extra / mean) ** 2
    law = np.full((1, 1), CODE["two_point"])
    times = Times(np.full((1, jobs), mean), law, np.full((1, 1), cv2), low=np.ones((1, 1)))
    return Instance(times, np.ones(jobs), machines)


def instance4(
    rng: Generator,
    machines: Count,
    jobs: Count,
    distribution: Literal["exponential", "two_point", "lognormal", "gamma"] = "exponential",
    delta: Annotated[float, Ge(0)] = 1,
) -> Instance:
    """Draw unrelated machines: one mean a job and machine, uniform on 1..10, and CV² = Δ."""
    if distribution == "exponential" and delta != 1:
        raise InputError(
            f"delta is {delta:g}, but exponential times have 1; choose the distribution two_point, "
            "lognormal or gamma."
        )
    mean = rng.integers(1, 11, (machines, jobs))
    return Instance.from_means(mean, distribution=distribution, cv=math.sqrt(delta))


@dated
def arrivals(
    rng: Generator,
    machines: Count,
    jobs: Count,
    load: Annotated[float, Gt(0)] = 1,
    distribution: Literal["exponential", "two_point", "lognormal", "gamma"] = "exponential",
    delta: Annotated[float, Ge(0)] = 1,
) -> Instance:
    """Draw `instance4` with Poisson arrivals from time 0, rounded down to whole numbers.

    `load` is the share of the machines' time that the jobs need on their fastest machines.
    """
    instance = instance4(rng, machines, jobs, distribution, delta)
    gaps = rng.exponential(instance.times.mean.min(axis=0).mean() / (load * machines), jobs)
    return replace(instance, given_dates=np.floor(gaps.cumsum() - gaps[0])[None])


def _slow_on_second_half(machines: int, jobs: int, usual: float, slow: float) -> Instance:
    mean = np.full((machines, jobs), usual, dtype=float)
    mean[machines // 2 :, machines // 2 :] = slow
    return Instance.from_means(mean)


def instance5(rng: Generator, machines: Even, jobs: Count) -> Instance:
    """Build jobs of mean 4; those after the first m/2 need 1000 on the last m/2 machines."""
    return _slow_on_second_half(machines, jobs, 4, 1000)


def instance6(rng: Generator, machines: Even, k: Count) -> Instance:
    """Build m jobs of mean k; the later half need 2k − 1 on the last m/2 machines."""
    return _slow_on_second_half(machines, machines, k, 2 * k - 1)


def nested(rng: Generator, levels: Count) -> Instance:
    """Build unit jobs (h, l) for h ≤ levels and l ≤ m/h², allowed on machines 1..l, by falling l.

    m is the least number that every h² divides. The family follows Correa and Queyranne.
    """
    if levels > 6:
        raise InputError("nested needs 176,400 machines from level 7 on; choose 6 or fewer.")
    squares = [h * h for h in range(1, levels + 1)]
    machines = math.lcm(*squares)
    reach = np.sort(np.concatenate([np.arange(machines // square) for square in squares]))[::-1]
    return Instance.from_means(np.where(np.arange(machines)[:, None] <= reach, 1, np.inf))


def staircase(
    rng: Generator,
    machines: Annotated[Count, Le(10**9)],
    delta: Annotated[float, Gt(0), Le(1000)],
) -> Instance:
    """Build levels of ever fewer jobs on ever fewer machines, shaped to be worst for Greedy."""
    return worst_staircase(machines, delta).instance()


def ladder(
    rng: Generator,
    delta: Annotated[float, Gt(0), Le(1000)],
    lag: Annotated[Count, Le(1000)],
    rounds: Annotated[Count, Le(10**12)],
    speedup: Annotated[int, Ge(2)] | None = None,
) -> Instance:
    """Build rounds of ever heavier jobs, which Greedy spreads over ever faster machines.

    Without a `speedup` the ladder is a limit, which a study scores by its closed forms.
    """
    if speedup is None:
        raise InputError("a ladder without a speedup is a limit, and cannot be built; give it one.")
    return FiniteLadder(Ladder(delta, lag, rounds), speedup).instance()


def search(
    rng: Generator, machines: Count, jobs: Count, delta: Annotated[float, Ge(0), Le(1e6)] = 1
) -> Instance:
    """Build an instance of the size of a search for worst cases. It only checks a search's grid."""
    return Instance.from_means(np.ones(jobs), machines=machines)


def with_weights(rng: Generator, instance: Instance, law: str, low: float, high: float) -> Instance:
    """Return the instance with random weights.

    They are uniform on the whole numbers low..high if `law` is "integers", and else on (low, high].
    """
    if law == "integers":
        weights = rng.integers(int(low), int(high) + 1, instance.jobs).astype(float)
    else:
        weights = high - (high - low) * rng.random(instance.jobs)
    return replace(instance, weights=weights)


FAMILIES: dict[str, Callable[..., Instance]] = {
    family.__name__: family
    for family in (
        instance1,
        instance2,
        instance3,
        instance4,
        instance5,
        instance6,
        nested,
        staircase,
        ladder,
        arrivals,
    )
}
