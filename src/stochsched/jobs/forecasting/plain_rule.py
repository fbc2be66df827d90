"""The plain forecast: averages that a user could write.

`backtest` compares ours with it, and `run` goes by it until ours is ready.
"""

from dataclasses import replace

import numpy as np

from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.labels import Labels, joined
from stochsched.jobs.reading.runs import Runs
from stochsched.numerics.arrays import Floats, Ints

# A run is forecast from the first of these groups that has an earlier run.
GROUPS = [("job", "machine"), ("job",), ("kind", "machine"), ("kind",), ("machine",), ()]


def plain_forecasts(runs: Runs, earlier: Ints, later: Ints) -> list[Floats]:
    """Forecast the `later` runs by average times, and if there are sizes, by time per size too.

    A run that was cut off counts with the time that it reached. Later runs need only have their
    names and sizes.
    """
    forecasts = [_by_rate(runs, earlier, later, np.ones(len(runs.size)))]
    if (sized := earlier[runs.size[earlier] > 0]).size:
        per_size = _by_rate(runs, sized, later, runs.size)
        forecasts.append(np.where(per_size > 0, per_size, forecasts[0]))
    return forecasts


def plain_means(history: History, today: JobList, machines: list[str]) -> Floats:
    """Return the plain forecast of today's jobs, by kind of machine and job."""
    past = history.runs
    machine, job = np.indices((len(machines), len(today.jobs))).reshape(2, -1)
    runs = replace(
        past,
        job=joined([past.job, Labels(today.jobs, job)]),
        machine=past.machine and joined([past.machine, Labels(machines, machine)]),
        kind=past.kind and joined([past.kind, Labels(today.kinds, job)]),
        size=np.append(past.size, today.sizes[job]),
    )
    earlier = np.flatnonzero(past.has_time)
    later = len(past.time) + np.arange(len(job))
    return plain_forecasts(runs, earlier, later)[-1].reshape(len(machines), -1)


def _by_rate(runs: Runs, earlier: Ints, later: Ints, amount: Floats) -> Floats:
    """Return each later run's amount, times its group's earlier time over its earlier amount."""
    rate = np.full(len(later), np.nan)
    for columns in GROUPS:
        labels = [getattr(runs, column) for column in columns]
        if all(labels):
            codes = np.zeros(len(amount), int)
            for own in labels:
                codes = codes * len(own.names) + own.codes
            group = np.unique(codes, return_inverse=True)[1]
            time, of_group = (
                np.bincount(group[earlier], values[earlier], len(group))[group[later]]
                for values in (runs.time, amount)
            )
            np.divide(time, of_group, out=rate, where=np.isnan(rate) & (of_group > 0))
    return rate * amount[later]
