"""A time step for the LP that suits the size and the unit of the data."""

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Bools

# Slots that a machine may have, slots of all machines, and pairs times slots.
SLOTS, ALL_SLOTS, COLUMNS = 160, 1600, 2e6
# The solver's time goes into the pairs that are nearly a job's fastest.
RIVAL_COLUMNS = 1e5
# A step that divides all fixed times loses nothing, so it may take more.
EXACT_BONUS = 3


def step_for(instance: Instance, step: float | str) -> float:
    """Return the step as a number, which for "auto" is one that suits the instance."""
    if step == "auto":
        return suitable_step(instance)
    try:
        return float(step)
    except (TypeError, ValueError):
        raise InputError(f'the time step is {step!r:.60}; give a number, or "auto".') from None


def suitable_step(instance: Instance) -> float:
    """Return the finest step at which the LP takes about a second. It scales with the times."""
    # A still finer step gains little.
    enough = float(np.median(instance.times.mean.min(axis=0))) / 16
    return exact_step(instance) or max(_affordable(instance), enough)


def exact_step(instance: Instance) -> float | None:
    """Return an affordable step at which the LP loses nothing to rounding, if there is one."""
    if not instance.deterministic:
        return None
    return _common_unit(instance, _affordable(instance) / EXACT_BONUS)


def rivals(instance: Instance) -> Bools:
    """Mark the pairs that are nearly their job's fastest, by stored row and job."""
    mean = instance.times.mean
    return mean < 1.4142 * mean.min(axis=0)


def _affordable(instance: Instance) -> float:
    fastest, rows = instance.times.mean.min(axis=0), len(instance.times.mean)
    slots = min(SLOTS, ALL_SLOTS / rows, COLUMNS / (rows * instance.jobs))
    slots = min(slots, RIVAL_COLUMNS / np.count_nonzero(rivals(instance)))
    last = 0 if instance.dates is None else instance.dates.max()
    return float(max(fastest.sum() / instance.machines, last) / max(slots, 1))


def _common_unit(instance: Instance, at_least: float) -> float | None:
    """The largest step that divides every time, if it is not too small."""
    times = np.unique(
        np.append(instance.times.mean, [] if instance.dates is None else instance.dates)
    )
    times = times[np.isfinite(times) & (times > 0)]
    for parts in range(1, int(min(times[0] / at_least * (1 + 1e-9), 10_000)) + 1):
        multiples = times / times[0] * parts
        if (np.abs(multiples - multiples.round()) <= 1e-12 * multiples).all():
            return float(times[0] / parts)
    return None
