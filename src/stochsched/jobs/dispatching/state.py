"""Which jobs are to come, waiting and running, and the rules by which they move on."""

import heapq
from collections import OrderedDict, defaultdict
from collections.abc import Hashable, Iterator
from itertools import count, islice

import numpy as np

from stochsched.jobs.dispatching.failures import Computer, Failures
from stochsched.jobs.dispatching.jobs import Job
from stochsched.jobs.dispatching.live_plan import LivePlan
from stochsched.jobs.dispatching.machines import Machines
from stochsched.jobs.dispatching.running import Running
from stochsched.model.clock import Clock
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Bools, Ints


class DispatchState:
    """The jobs and machines of a dispatcher at the time `now`, and its plan for them.

    `jobs` are all that have not ended, by name. `waiting` are those that do not run, by number. Of
    these, the `released` stand in the order in which they began to wait, and the others are in the
    heap `due`. A job that has waited `max_wait` goes first. While the jobs start `in_order`
    that is 0, and there is no plan.
    """

    def __init__(
        self, machines: Machines, instance: Instance | None, max_wait: float, in_order: bool
    ) -> None:
        self.machines = machines
        self.failures = Failures(machines)
        self.max_wait = 0 if in_order else max_wait
        self._max_wait_with_plan = max_wait
        self.now = 0.0
        self.clock = instance.clock if instance else Clock(np.zeros(1))
        self.dates_by_machine = bool(
            instance and instance.dates is not None and len(instance.dates) > 1
        )
        self.jobs: dict[str, Job] = {}
        self.waiting: dict[int, Job] = {}
        self.released: OrderedDict[int, Job] = OrderedDict()
        self.due: list[tuple[float, int]] = []
        self.running = Running(len(machines), instance.times if instance else None)
        self.plan = LivePlan(self.failures, self.dates_by_machine) if self.max_wait > 0 else None
        self._joined = self._arrived = 0
        # Without a plan, the released jobs by the machines that may start them: each one's turn and
        # number. Or a machine that rests would have all of them looked at, each time.
        self._queues: defaultdict[Hashable, OrderedDict] = defaultdict(OrderedDict)
        self._turns = count()

    @property
    def idle(self) -> Bools:
        """Which machines neither run a job nor are paused."""
        return (self.running.since == np.inf) & ~self.machines.paused

    @property
    def _reached(self) -> float:
        """The latest date that counts as the present, with the tolerance of a simulation."""
        return self.clock.reached(self.now)

    def join(self, job: Job, date: float) -> None:
        """Make a job wait, with its release at `date`. It gets a new number each time."""
        job.number = self._joined
        self._joined += 1
        self.jobs[job.name] = self.waiting[job.number] = job
        heapq.heappush(self.due, (date, job.number))

    def requeue(self, job: Job) -> None:
        """Make a job that was started before wait again."""
        job.first = -1
        job.since = np.inf
        job.tried = True
        self.join(job, 0.0)

    def cancel(self, job: Job) -> None:
        """Remove a job, whether it waits or runs."""
        if (i := self.machine_of(job)) is not None:
            self.end(i)
            return
        del self.jobs[job.name], self.waiting[job.number]
        if self.released.pop(job.number, None):
            self._dismiss(job)
        if len(self.due) > 2 * len(self.waiting):
            self.due = sorted(entry for entry in self.due if entry[1] in self.waiting)

    def machine_of(self, job: Job) -> int | None:
        """Return the machine on which a job runs, or None."""
        return next((i for i, own in self.running.jobs.items() if own is job), None)

    def end(self, i: int) -> Job:
        """Remove and return the job on machine i. It counts as neither success nor failure."""
        return self.jobs.pop(self.running.end(i).name)

    def finish(self, i: int) -> None:
        """Remove the job on machine i, and record its success."""
        self.end(i)
        self.failures.finished(i)

    def fail(self, i: int) -> Job:
        """Remove and return the job on machine i, and record its failure."""
        job = self.end(i)
        self.failures.failed(i, job)
        return job

    def add_machine(self, name: str, like: str) -> None:
        self.machines.add(name, like)
        self.failures.computer.append(Computer([len(self.machines) - 1]))
        self.running.add_machine()

    def resume(self, machines: list[int]) -> None:
        """Let these machines start jobs again, and forget their failures."""
        self.machines.pause(machines, False)
        for i in machines:
            self.failures.clear(i)

    def avoid(self, job: Job, i: int) -> None:
        """Note that a waiting job failed on machine i in an earlier batch."""
        place = self._queue(job).pop(job.number, None)
        job.failed_on.update(self.failures.computer[i].machines)
        if place:
            self._queue(job)[job.number] = place

    def prepare(self) -> None:
        """Plan the first jobs, and load the compiled code, before any clock runs."""
        self.release()
        if self.plan:
            none_idle = np.zeros(len(self.machines))
            self.running.left(self.now)
            self.running.first_excess(self.now, self.plan.patience(self.now, none_idle == 0))
            self.plan.charge(self.now, 0, none_idle)
            self.plan.decide(self.now, none_idle, take=False)

    def begin_planning(self, instance: Instance, first: Ints) -> None:
        """Stop starting jobs in order. They get the times of `instance`, and a `first` plan."""
        before = self.running
        self.running = Running(len(self.machines), instance.times)
        for job in self.jobs.values():
            job.times = instance.times
            job.first = -1 if job.tried else int(first[job.column])
        self.max_wait = self._max_wait_with_plan
        self.plan = LivePlan(self.failures, self.dates_by_machine)
        for i, job in before.jobs.items():
            self.running.start(i, job, self.machines.row(i, len(job.mean)), before.since[i])
            self.plan.note_start(i, job)
        for job in self.released.values():
            self.plan.admit(job, job.first)

    def release(self) -> None:
        """Take in the jobs whose date has come."""
        if self.plan:
            self.plan.follow_machines(self.released.values())
        while self._next_due() <= self._reached:
            job = self.waiting[heapq.heappop(self.due)[1]]
            self.released[job.number] = job
            self._arrived += not job.tried
            if self.plan:
                self.plan.admit(job, job.first)
            else:
                self._queue(job)[job.number] = next(self._turns), job.number

    def dispatch(self, take: bool = True) -> dict[int, Job]:
        """Start jobs, and return them by machine. Without `take`, only update the plan."""
        if self.plan:
            self.plan.follow_machines(self.released.values())
            left = self.running.left(self.now)
            self.plan.set_times_left(left)
        self.release()
        for job in reversed(self.released.values()):
            if job.since < np.inf:
                break
            job.since = self.now
        if self.plan:
            self.plan.charge(self.now, self._arrived, left)
        self._arrived = 0
        starts = self._start_overdue() if take else {}
        if self.plan:
            left = self.running.left(self.now) if starts else left
            left[self.machines.paused] = 0
            for i, number in self.plan.decide(self._reached, left, take).items():
                starts[i] = self._begin(i, self.waiting[number])
        return dict(sorted(starts.items()))

    def start(self, i: int, job: Job) -> None:
        """Start a job on machine i, whatever the plan says."""
        self._dismiss(job)
        if self.plan:
            self.plan.note_start(i, job)
        self._begin(i, job)

    def next_call(self) -> float | None:
        """Return the first moment at which a job could start, if no job ends before."""
        moments = [self._next_due()]
        reached = self._reached
        idle = self.idle
        if self.dates_by_machine:
            dates = np.concatenate([[], *(job.release for job in self.released.values())])
            moments.append(dates.min(initial=np.inf, where=dates > reached))
        if self.plan and self.released and idle.any():
            self.plan.follow_machines(self.released.values())
            moments.append(self.running.first_excess(self.now, self.plan.patience(self.now, idle)))
            if self.max_wait < np.inf:
                deadlines = (job.since + self.max_wait for job in self.released.values())
                moments.append(next((t for t in deadlines if t > reached), np.inf))
        return float(max(min(moments), self.now)) if min(moments) < np.inf else None

    def _dismiss(self, job: Job) -> None:
        if self.plan:
            self.plan.dismiss(job)
        else:
            del self._queue(job)[job.number]

    def _next_due(self) -> float:
        while self.due and self.due[0][1] not in self.waiting:
            heapq.heappop(self.due)  # it was cancelled
        return self.due[0][0] if self.due else np.inf

    def _begin(self, i: int, job: Job) -> Job:
        del self.waiting[job.number], self.released[job.number]
        self.running.start(i, job, self.machines.row(i, len(job.mean)), self.now)
        return job

    def _overdue(self) -> Iterator[Job]:
        reached = self._reached
        for job in self.released.values():
            if job.since + self.max_wait > reached:
                return
            yield job

    def _start_overdue(self) -> dict[int, Job]:
        """Give each overdue job, oldest first, the fastest idle machine that may start it."""
        starts = {}
        while (idle := self.idle).any():
            for job in self._overdue() if self.plan else self._heads():
                ready = idle & (self.machines.spread(job.release) <= self._reached)
                mean = np.where(ready, self.failures.usable(job), np.inf)
                if mean[i := int(mean.argmin())] < np.inf:
                    starts[i] = job
                    self.start(i, job)
                    break
            else:
                break
        return starts

    def _heads(self) -> Iterator[Job]:
        """Yield the oldest released job, and then the oldest of each of the `_queues`."""
        yield from islice(self.released.values(), 1)
        heads = sorted(next(iter(queue.values())) for queue in self._queues.values() if queue)
        yield from (self.released[number] for _, number in heads)

    def _queue(self, job: Job) -> OrderedDict:
        dates = job.release.tobytes() if self.dates_by_machine else b""
        return self._queues[np.isinf(job.mean).tobytes(), frozenset(job.failed_on), dates]
