"""Where a dispatcher's jobs get their times: from a table, from a history, or from nowhere."""

from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochsched.dispatching.jobs import Job
from stochsched.errors import InputError
from stochsched.learning.forecast import learn
from stochsched.model.instance import Instance
from stochsched.model.times import Times
from stochsched.policies.toll import toll
from stochsched.reading.history import History, no_history
from stochsched.reading.job_list import JobList
from stochsched.reading.job_table import JobTable
from stochsched.reading.options import Options
from stochsched.solving.bounding import find_bounds
from stochsched.solving.inputs import SEED, as_history, as_job_list, as_job_table, is_names
from stochsched.solving.plans import Plans
from stochsched.wording import quoted

IN_ORDER = "With no history and no times, jobs start in the order of the list."
# The estimates for so many different added jobs are kept.
REMEMBERED = 1000


class Supply(NamedTuple):
    """`table` is None for an empty start. Jobs without times start `in_order`."""

    machines: list[str]
    options: Options
    table: JobTable | None = None
    history: History | None = None
    today: JobList | None = None
    in_order: bool = False

    @property
    def unit(self) -> str | None:
        if self.table:
            return self.table.unit
        return self.history.runs.unit if self.history else None

    def jobs(self, planned: bool) -> Iterator[tuple[Job, float]]:
        """Each with its date."""
        if self.table is None:
            return
        instance = self.table.instance
        first = np.full(instance.jobs, -1)
        if planned and instance.dates is None:
            first = Plans(instance, find_bounds(instance).share).start_of(toll).machines()
        for j, name in enumerate(self.table.jobs):
            weight, release = float(instance.weights[j]), instance.release[:, j]
            job = Job(name, instance.times, j, weight, release, int(first[j]))
            if self.today:
                job.kind, job.size = self.today.kinds[j], float(self.today.sizes[j])
            yield job, float(instance.arrival[j])


def described(today: JobList | None, past: History | None) -> list[str]:
    """Kinds and sizes go into the log, so that tomorrow's new jobs can be estimated."""
    has_kinds = (today and any(today.kinds)) or (past and past.runs.kind)
    has_sizes = (today and (today.sizes >= 0).any()) or (past and (past.runs.size >= 0).any())
    return [column for column, has in [("kind", has_kinds), ("size", has_sizes)] if has]


def supply_of(jobs: Any, weights: ArrayLike | None, history: Any, options: Options) -> Supply:
    """From what `solve` takes, from names alone, or from no jobs at all."""
    if history is None and not (jobs is None or is_names(jobs)):
        table = as_job_table(jobs, weights, options, command="next")
        return Supply(table.machines, options, table)
    if weights is not None:
        raise InputError('`weights` goes with an array only; give a table a "weight" column.')
    if history is None and options.machines is None:
        raise InputError(
            "give a table of jobs, or a log of past runs with --history; "
            "to start without times, give the machines."
        )
    past = no_history(options) if history is None else as_history(history, options)
    if (is_names(jobs) and not jobs) or (jobs is None and history is None):
        return Supply(
            past.machine_copies(options)[0], options, None, past if history is not None else None
        )
    return listed_supply(as_job_list(jobs, past, options), past, options)


def listed_supply(today: JobList, past: History, options: Options) -> Supply:
    if len(past.runs.time):
        table = learn(past, today, options, SEED)
        return Supply(table.machines, options, table, past, today)
    machines, copies = past.machine_copies(options)
    mean = np.repeat(np.where(np.isinf(today.given), np.inf, 1.0), copies, axis=0)
    instance = Instance.from_means(mean, today.weights, release=today.dates)
    said, unit = tuple(today.read), past.runs.unit
    table = JobTable(
        today.name, instance, today.jobs, machines, [IN_ORDER], said, unit, today.origin
    )
    return Supply(machines, options, table, today=today, in_order=True)


class Estimator:
    """The times of jobs that are added without any. Learning takes seconds, so they are kept."""

    def __init__(self, history: History, options: Options, say: Callable[[str], None]) -> None:
        self.history, self.options, self.say = history, options, say
        self.column = {name: j for j, name in enumerate(history.runs.job.names)}
        self.of_all: Times | None = None
        self.others: OrderedDict[tuple[str | None, str, float | None], Times] = OrderedDict()

    def times(self, job: str, kind: str, size: float | None) -> tuple[Times, int]:
        """And the job's column in them."""
        if job in self.column and not kind and size is None:
            self.of_all = self.of_all or self._learnt(self._listed(list(self.column)))
            return self.of_all, self.column[job]
        key = job if job in self.column else None, kind, size
        if key not in self.others:
            sizes = np.array([np.nan if size is None else size], float)
            self.others[key] = self._learnt(replace(self._listed([job]), kinds=[kind], sizes=sizes))
            if len(self.others) > REMEMBERED:
                self.others.popitem(last=False)
        return self.others[key], 0

    def _listed(self, jobs: list[str]) -> JobList:
        machines = len(self.history.machine_kinds(self.options))
        return replace(JobList.of_names(self.history.name, jobs, machines), notes=[])

    def _learnt(self, today: JobList) -> Times:
        table, kinds = learn(self.history, today, self.options, SEED), self.history.runs.kind
        for sentence in table.assumed:
            self.say(sentence)
        if (kind := today.kinds[0]) and not (kinds and kind in kinds.names):
            self.say(
                f"The history has no kind {quoted(kind)}, so it is taken to be like any other."
            )
        elif not kind and today.jobs[0] not in self.column:
            self.say("An added job without runs or a kind is taken to be like any other.")
        return table.instance.times
