"""Where a dispatcher's jobs get their times: from a table, from a history, or from nowhere."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError
from stochsched.jobs.dispatching.jobs import Job
from stochsched.jobs.forecasting.forecast import learn, refuse_distribution
from stochsched.jobs.forecasting.names import related
from stochsched.jobs.forecasting.plain_rule import plain_means
from stochsched.jobs.reading.history import History, no_history, read_history
from stochsched.jobs.reading.job_list import JobList, is_names, read_job_list
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.options import Options
from stochsched.jobs.solving.inputs import SEED, as_job_table
from stochsched.jobs.solving.plans import Plans
from stochsched.model.instance import LARGEST, SMALLEST, Instance
from stochsched.model.limits import check_size
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.planning.bounding import find_bounds
from stochsched.policies.toll import toll
from stochsched.units import per_second
from stochsched.wording import quoted

IN_ORDER = "With no history and no times, jobs start in the order of the list."
# The estimates for so many different added jobs are kept.
REMEMBERED = 1000
# Until the plan is there, no job starts where it would lose more seconds than planning takes.
MOST_LOST = 60.0
# Jobs that average fewer seconds keep the runner itself busy, so planning would only slow them.
TOO_SHORT_TO_PLAN = 0.1


class Planned(NamedTuple):
    """The estimated times of today's jobs, and the machine of each in the `first` plan, or -1."""

    table: JobTable
    first: Ints


def first_machines(instance: Instance) -> Ints:
    """Return each job's machine in a first plan. With release dates there is none, and it is -1."""
    if instance.dates is not None:
        return np.full(instance.jobs, -1)
    return Plans(instance, find_bounds(instance).share).start_of(toll).machines()


class Workload(NamedTuple):
    """The machines and jobs that a dispatcher starts with, and where their times come from.

    `table` is None if there are no jobs yet. Jobs without estimates start `in_order`, until they
    are `planned`.
    """

    machines: list[str]
    options: Options
    table: JobTable | None = None
    history: History | None = None
    today: JobList | None = None
    in_order: bool = False
    planned: Future[Planned] | None = None

    @property
    def unit(self) -> str | None:
        if self.table:
            return self.table.unit
        return self.history.runs.unit if self.history else None

    @property
    def is_worth_planning(self) -> bool:
        """Whether there is a history to plan from, and it shows that the jobs are long enough."""
        if not (self.history and self.table):
            return False
        average = self.table.instance.mean.min(axis=0).mean()
        return bool(average >= TOO_SHORT_TO_PLAN * per_second(self.unit))

    def jobs(self, planned: bool) -> Iterator[tuple[Job, float]]:
        """Yield each job with its first release date. With `planned`, also make a first plan."""
        if self.table is None:
            return
        instance = self.table.instance
        first = first_machines(instance) if planned else np.full(instance.jobs, -1)
        for j, name in enumerate(self.table.jobs):
            weight = float(instance.weights[j])
            release = instance.release[:, j]
            job = Job(name, instance.times, j, weight, release, int(first[j]))
            if self.today:
                job.kind = self.today.kinds[j]
                job.size = float(self.today.sizes[j])
            yield job, float(instance.arrival[j])


def extra_log_columns(today: JobList | None, past: History | None) -> list[str]:
    """Return which of "kind" and "size" the log needs, to estimate new jobs from it later."""
    has_kinds = (today and any(today.kinds)) or (past and past.runs.kind)
    has_sizes = (today and (today.sizes >= 0).any()) or (past and (past.runs.size >= 0).any())
    return [column for column, has in [("kind", has_kinds), ("size", has_sizes)] if has]


def read_workload(jobs: Any, weights: ArrayLike | None, history: Any, options: Options) -> Workload:
    """Make a workload from what `solve` takes, from names alone, or from no jobs at all."""
    if history is None and not (jobs is None or is_names(jobs)):
        table = as_job_table(jobs, weights, options, command="next")
        return Workload(table.machines, options, table)
    if weights is not None:
        raise InputError('`weights` goes with an array only; give a table a "weight" column.')
    if history is None and options.machines is None:
        raise InputError(
            "give a table of jobs, or a log of past runs with --history; "
            "to start without times, give the machines."
        )
    past = no_history(options) if history is None else read_history(history, options)
    if (is_names(jobs) and not jobs) or (jobs is None and history is None):
        return Workload(
            past.machine_copies(options)[0], options, history=None if history is None else past
        )
    today = read_job_list(jobs, past, options)
    if history is None:
        return _in_file_order(today, past, options)
    table = learn(past, today, options, SEED)
    return Workload(table.machines, options, table, past, today)


def workload_at_once(
    today: JobList, past: History, options: Options, may_reorder: bool
) -> Workload:
    """Make a workload that needs no compiled code. It has a `history` if it can be planned.

    Its jobs then stand in the order of weight over plain average time, which is WSEPT.
    """
    if not (past.has_times and may_reorder):
        return _in_file_order(today, past, options)
    refuse_distribution(options)
    grouped = related(past, today)
    mean = plain_means(grouped.history, grouped.today, past.machine_kinds(options))
    mean = np.where(np.isnan(today.given), np.clip(mean, SMALLEST, LARGEST), today.given)
    best = mean[np.flatnonzero(past.machine_copies(options)[1])].min(axis=0)
    mean[mean > best + MOST_LOST * per_second(past.runs.unit)] = np.inf
    order = np.argsort(best / today.weights, kind="stable").tolist()
    workload = _in_order(today.only(order), past, options, mean[:, order], grouped.assumed)
    return workload._replace(history=past)


def _in_file_order(today: JobList, past: History, options: Options) -> Workload:
    return _in_order(today, past, options, np.where(np.isinf(today.given), np.inf, 1.0), [IN_ORDER])


def _in_order(
    today: JobList, past: History, options: Options, mean: Floats, assumed: list[str]
) -> Workload:
    """Make a workload whose jobs start in order. `mean` is by kind of machine and job."""
    machines, copies = past.machine_copies(options)
    check_size(today.name, len(machines), len(today.jobs))
    mean = np.repeat(mean, copies, axis=0)
    instance = Instance.from_means(mean, today.weights, release=today.dates)
    read = tuple(today.read)
    unit = past.runs.unit
    table = JobTable(today.name, instance, today.jobs, machines, assumed, read, unit, today.origin)
    return Workload(machines, options, table, today=today, in_order=True)


class Estimator:
    """Estimates the times of added jobs from a history. That takes seconds, so they are cached."""

    def __init__(self, history: History, options: Options, assume: Callable[[str], None]) -> None:
        self.history = history
        self.options = options
        self.assume = assume
        self.column = {name: j for j, name in enumerate(history.runs.job.names)}
        self.of_all: Times | None = None
        self.others: OrderedDict[Hashable, Times] = OrderedDict()

    def times(self, job: str, kind: str, size: float | None) -> tuple[Times, int]:
        """Return estimated times, and the job's column in them."""
        if job in self.column and not kind and size is None:
            self.of_all = self.of_all or self._learn(self._listed(list(self.column)))
            return self.of_all, self.column[job]
        today = replace(self._listed([job]), kinds=[kind], sizes=np.array([size], float))
        # New jobs share an estimate, unless their dates or their words tell them apart.
        past, found, _ = related(self.history, today)
        name = found.jobs[0] if found.jobs[0] in past.runs.job.names else None
        if (key := (name, *found.kinds, size)) not in self.others:
            self.others[key] = self._learn(today)
            if len(self.others) > REMEMBERED:
                self.others.popitem(last=False)
        if kind and not (past.runs.kind and kind in past.runs.kind.names):
            self.assume(
                f"The history has no kind {quoted(kind)}, so it is taken to be like any other."
            )
        elif not (name or found.kinds[0]):
            self.assume("An added job without runs or a kind is taken to be like any other.")
        return self.others[key], 0

    def _listed(self, jobs: list[str]) -> JobList:
        machines = len(self.history.machine_kinds(self.options))
        return replace(JobList.of_names(self.history.name, jobs, machines), notes=[])

    def _learn(self, today: JobList) -> Times:
        table = learn(self.history, today, self.options, SEED)
        for sentence in table.assumed:
            self.assume(sentence)
        return table.instance.times
