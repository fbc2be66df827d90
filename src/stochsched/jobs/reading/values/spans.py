"""A run's time as its end less its start."""

import numpy as np

from stochsched.jobs.reading.durations import BARE, TWO_PARTS, unix_unit
from stochsched.jobs.reading.labels import Labels
from stochsched.jobs.reading.notes import Notes, Remark
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.moments import moments
from stochsched.jobs.reading.values.numbers import Cells, Numbers
from stochsched.jobs.reading.values.units import declared_units
from stochsched.numerics.arrays import Bools, Floats


def to_durations(cells: Cells, numbers: Numbers, roles: Roles) -> tuple[str | None, Notes]:
    """Take the starts in the second column from the ends in the first. Return the unit."""
    values, given = cells.values[:, :2], cells.given[:, :2]
    values[np.isinf(values)] = np.nan
    of_end, of_start = declared_units(roles, [roles.of["end"], roles.of["start"]])
    if of_end and of_start and of_end != of_start:
        raise numbers.error(0, 0, f"it is in {of_end}, and the start in {of_start}; use one unit.")
    own, known = of_end or of_start, ~np.isnan(values)
    unix = unix_unit(float(values.min(initial=np.inf, where=known & (values > 0))))
    unit = own or ("s" if (given > BARE).any() or unix else None)
    if unix:  # a clock that was never read
        values[values == 0] = np.nan
    if (given > BARE).any() and not own:
        problem = "{} has no unit, but other moments are times of day or dates; write all alike."
        numbers.refuse(known & (given == BARE) & (values != 0), values, 0, problem)
    end, start = moments(values, given, numbers, 0, (own, unit), None)[0].T
    # A large reading of a clock has lost its last digits.
    values[:, 0] = np.round(end - start, 6) if unix and unit == "s" else end - start
    problem = "this lies before the start; correct it, and give dates if a run passes midnight."
    numbers.refuse(values[:, 0] < 0, values[:, 0], 0, problem)
    notes: Notes = []
    if unit is None:
        notes.append(Remark("Start and end have no unit; start (min) in the header gives one."))
    if (given == TWO_PARTS).any():
        notes.append(Remark("A start or an end at 8:30 is at 8 hours and 30 minutes."))
    return unit, notes


def replaced(jobs: Labels, start: Floats, is_open: Bools) -> Bools:
    """Mark the rows without an end for which a later row of the same job and start has come."""
    found = np.zeros(len(start), bool)
    if is_open.any():
        order = np.lexsort((start, jobs.codes))
        same = (np.diff(jobs.codes[order]) == 0) & (np.diff(start[order]) == 0)
        found[order[:-1]] = same
    return found & is_open
