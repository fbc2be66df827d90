"""A schedule as users see it: by name, with expected times that count as their dates do."""

from typing import NamedTuple

import numpy as np

from stochsched.evaluation.plan import Schedule
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.sequences import SequencePlan
from stochsched.jobs.reading.job_table import JobTable
from stochsched.model.instance import SMALLEST


class Row(NamedTuple):
    """One job's place in a schedule.

    `times` are its expected start and end. With release dates, its release and the earliest start
    that the plan allows follow.
    """

    job: str
    machine: str
    position: int
    times: list[float]

    @property
    def start(self) -> float:
        return self.times[0]

    @property
    def end(self) -> float:
        return self.times[1]


class Timetable(NamedTuple):
    """The names of the columns, and one row a job in the order of each machine's queue."""

    columns: list[str]
    rows: list[Row]

    @property
    def cells(self) -> list[list[object]]:
        return [[row.job, row.machine, row.position, *row.times] for row in self.rows]


def timetable(table: JobTable, schedule: Schedule, sampling: Sampling) -> Timetable:
    """Return a schedule with the table's names, and each job's expected start and end."""
    instance = table.instance
    plan = SequencePlan(table.instance, schedule)
    starts = plan.expected_starts(sampling)
    times = {"expected_start": starts, "expected_end": starts + plan.mean}
    for name, time in times.items():
        # A time of 0 is stored as the smallest that there is.
        times[name] = instance.clock.shown(np.where(time > 2 * instance.jobs * SMALLEST, time, 0))
    if instance.dated or schedule.holds.any():
        times["release"] = instance.release[schedule.machine_of, np.arange(instance.jobs)]
        times["not_before"] = instance.clock.shown(schedule.holds)
    of_job = np.transpose(list(times.values())).tolist()
    rows = [
        Row(table.jobs[job], machine, position, of_job[job])
        for machine, queue in zip(table.machines, schedule.queues(instance.machines), strict=True)
        for position, job in enumerate(queue.tolist(), 1)
    ]
    return Timetable(["job", "machine", "position", *times], rows)
