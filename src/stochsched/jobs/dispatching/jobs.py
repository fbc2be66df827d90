"""One job of a dispatcher, and the times of one that is added."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeGuard

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.dispatching.machines import Machines
from stochsched.jobs.reading.options import Options
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted


@dataclass(eq=False, slots=True)
class Job:
    """A job that waits or runs in a dispatcher.

    Its times are a `column` of `times`, and `release` has one date for all machines or one for
    each. `first` is its machine in the first plan, or -1. `number` rises as jobs join, and breaks
    ties. It has waited `since` the first dispatch after its release. Once `tried`, it is no new
    arrival.
    """

    name: str
    times: Times
    column: int
    weight: float
    release: Floats
    first: int = -1
    kind: str = ""
    size: float | None = None
    number: int = -1
    since: float = np.inf
    tried: bool = False
    failed_on: set[int] = field(default_factory=set)

    @property
    def mean(self) -> Floats:
        return self.times.mean[:, self.column]


def within(value: object, least: float, most: float = LARGEST) -> TypeGuard[float]:
    """Say whether a value is a real number, not a bool, from `least` to `most`."""
    return isinstance(value, Real) and not isinstance(value, bool) and least <= value <= most  # type: ignore[operator]


def given_times(
    means: Mapping[str, float] | float, machines: Machines, options: Options
) -> tuple[Times, str | None]:
    """Return a job's times, and a note if their distribution was assumed.

    `means` is one mean for all machines, or has them by the name or the kind of machine.
    """
    column: list[object] = [means]
    if isinstance(means, Mapping):
        keys = [machines.key_of(i, means) for i in range(len(machines))]
        for unused in means.keys() - set(keys):
            machines.called(unused)
        column = [np.inf if key is None else means[key] for key in keys]
    mean = np.full((len(column), 1), np.inf)
    for i, value in enumerate(column):
        if within(value, 0):
            mean[i] = max(value, SMALLEST)
        elif not within(value, np.inf, np.inf):
            raise InputError(
                f"its mean on {quoted(machines.names[i])} is {value!r:.60}; "
                "give a number from 0, or a dict of them by machine."
            )
    if mean.min() == np.inf:
        raise InputError("no machine can run it; give it a finite mean.")
    return options.times_of_means(mean)
