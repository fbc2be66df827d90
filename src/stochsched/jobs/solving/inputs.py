"""Whatever `solve` is given, as a table of jobs."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError
from stochsched.jobs.forecasting.forecast import learn
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_list import read_job_list
from stochsched.jobs.reading.job_table import JobTable, read_table
from stochsched.jobs.reading.options import Options, as_table
from stochsched.model.about import About
from stochsched.model.given_numbers import numbers
from stochsched.model.instance import Instance
from stochsched.model.limits import check_size

SEED = 2017


def as_job_table(
    jobs: Any,
    weights: ArrayLike | None,
    options: Options,
    history: Any = None,
    seed: int = SEED,
    command: str = "solve",
) -> JobTable:
    """Make a table of jobs from a path, a DataFrame, an array, an Instance or a history."""
    if isinstance(jobs, JobTable):
        return jobs
    if history is not None:
        if weights is not None:
            raise InputError('with a history, give today\'s list a "weight" column.')
        past = read_history(history, options, command)
        return learn(past, read_job_list(jobs, past, options), options, seed)
    if jobs is None:
        raise InputError("give a table of jobs, or a log of past runs with --history.")
    table = as_table(jobs)
    if weights is not None and (table is not None or isinstance(jobs, Instance)):
        raise InputError('`weights` goes with an array only; give a table a "weight" column.')
    if table is not None:
        return read_table(table, options, command)
    if options.structure or options.date_format or options.skip_bad_rows:
        raise InputError("only a table has rows; leave out the options for reading them.")
    if options.columns or options.named_machines:
        raise InputError("only a table has headers; leave out columns and the names of machines.")
    if options.timeout is not None or options.finished is not None:
        raise InputError("only a table has runs; leave out timeout and finished.")
    if isinstance(jobs, Instance):
        options.refuse_for_instance("an Instance")
        return JobTable.of("instance", jobs)
    return _from_array(jobs, weights, options)


def _from_array(jobs: Any, weights: ArrayLike | None, options: Options) -> JobTable:
    try:
        means = numbers("jobs", jobs, 0)
    except InputError:
        means = np.zeros(())
    in_seconds = means.ndim > 0 and np.asarray(jobs).dtype.kind == "m"
    if in_seconds:
        means[np.isnan(means)] = np.inf  # as an empty cell of a table
    machines = options.identical
    means = means if options.transpose else means.T
    if means.ndim != 2 and not (means.ndim == 1 and machines):
        raise InputError(
            "give a path, a DataFrame, an array of means with one row a job, "
            "or one mean a job and the number of `machines`."
        )
    check_size("array", machines or len(means), means.shape[-1])
    law, cv, note = options.distribution_of_mean()
    instance = Instance.from_means(means, weights, machines=machines, distribution=law, cv=cv)
    instance = replace(instance, about=About(unit="s" if in_seconds else None))
    return JobTable.of("array", instance, [note] if note else [])
