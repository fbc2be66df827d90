"""The planner of `toll`, for jobs and machines that come and go."""

from collections.abc import Iterable

import numpy as np

from stochsched.jobs.dispatching.failures import Failures
from stochsched.jobs.dispatching.jobs import Job
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.planning import planner
from stochsched.planning.descent import clear

# Clear of the planner's tolerance, so that a job really moves when its limit is reached.
MARGIN = 1 + 1e-6


class LivePlan:
    """The plan for the released jobs, but for those whose machines are all paused.

    In its methods, `left` is each machine's expected time left, and -1 on an idle one.
    """

    def __init__(self, failures: Failures, dates_by_machine: bool) -> None:
        self.failures = failures
        self.machines = machines = failures.machines
        self.changes = machines.changes
        self.planner = planner.new_planner(len(machines), planner.FEW, dates_by_machine)

    @property
    def _ids(self) -> Ints:
        return self.planner.ids[: self.planner.layout.size[0]]

    def admit(self, job: Job, machine: int = -1) -> None:
        """Plan a job on `machine` if it may run there, or else where it adds least cost."""
        mean = self.failures.usable(job)
        if mean.min() == np.inf:
            return
        if machine >= 0 and mean[machine] == np.inf:
            machine = -1
        held = self.planner
        if held.layout.size[0] == len(held.ids):
            self.planner = planner.enlarged(held, len(held.serving), 2 * len(held.ids))
        release = self.machines.spread(job.release)
        planner.admit(self.planner, job.number, mean, job.weight, release, machine)

    def dismiss(self, job: Job) -> None:
        """Take a job out of the plan."""
        for column in np.flatnonzero(self._ids == job.number).tolist():
            planner.dismiss(self.planner, column)

    def note_start(self, i: int, job: Job) -> None:
        """Record that machine i starts a job that the plan did not choose."""
        self.planner.serving[i] = job.weight

    def follow_machines(self, released: Iterable[Job]) -> None:
        """After a change in the machines that may start jobs, admit all anew."""
        if self.changes == self.machines.changes:
            return
        self.changes = self.machines.changes
        held = self.planner
        before = dict(zip(self._ids.tolist(), held.layout.machine_of.tolist(), strict=False))
        held.layout.size[0] = 0
        clear(held.layout)
        self.planner = planner.enlarged(held, len(self.machines), len(held.ids))
        for job in released:
            self.admit(job, before.get(job.number, -1))

    def set_times_left(self, left: Floats) -> None:
        """Set the machines' times left, which count when jobs are admitted."""
        self.planner.layout.delay[:] = np.maximum(left, 0)

    def charge(self, now: float, arrived: int, left: Floats) -> None:
        """Update the tolls on machine time, now that `arrived` more jobs have come."""
        planner.charge(self.planner, now, arrived, left)

    def decide(self, now: float, left: Floats, take: bool) -> dict[int, int]:
        """Return the number of the job that each machine starts."""
        starts = np.empty(len(left), np.int64)
        planner.decide(self.planner, now, left, starts, take)
        return {i: int(starts[i]) for i in np.flatnonzero(starts >= 0).tolist()}

    def patience(self, now: float, idle: Bools) -> Floats:
        """By machine, the time left above which a job planned there does better on an idle one."""
        layout = self.planner.layout
        jobs = len(self._ids)
        own = layout.machine_of[:jobs]
        extra = layout.price[idle, :jobs].min(axis=0) - layout.price[own, np.arange(jobs)]
        limits = np.full(len(idle), np.inf)
        np.minimum.at(limits, own, MARGIN * extra / layout.weights[:jobs])
        return limits / planner.delay_counted(self.planner, now)
