"""What has failed where, and what follows: machines to avoid, rests, pauses and retries."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from stochsched.jobs.dispatching.jobs import Job
from stochsched.jobs.dispatching.machines import Machines
from stochsched.numerics.arrays import Floats

# So many different jobs must fail in a row before their computer is set aside.
FAILURES = 3
# It then rests until the others have ended so many jobs each.
REST = 2
# Each further rest is so many times as long.
LONGER = 4
# The pause after a job did not begin, in seconds, doubles with each try up to the longest.
FIRST_PAUSE = 0.5
LONGEST_PAUSE = 60.0
# After so many tries in a row, a computer is only tried again while other jobs end.
TRIES = 6


@dataclass(eq=False)
class Computer:
    """Machines that fail together, and their record since they last finished a job.

    `jobs` are the first few that failed, and `suspects` all whose retries may be refunded. It is
    set aside for its `rest`. `tries` counts those in a row in which no job began.
    """

    machines: list[int]
    is_unproven: bool = False
    failures: int = 0
    jobs: frozenset[str] = frozenset()
    suspects: list[Job] = field(default_factory=list)
    refunded: set[str] = field(default_factory=set)
    rest: int = 0
    rests: int = 0
    tries: int = 0


class Failures:
    """The `computer` of each machine, and the retries that each job of a batch has `used`."""

    def __init__(self, machines: Machines) -> None:
        self.machines = machines
        self.computer = [Computer([i]) for i in range(len(machines))]
        self.used: Counter[str] = Counter()
        self._resting: list[Computer] = []
        self._paused_until: dict[Computer, float] = {}
        self._fail_everywhere = False

    def begin_batch(self, keys: Iterable[Hashable]) -> None:
        """Put the machines that have the same key on one computer, which is yet to prove itself."""
        by_key: dict[Hashable, Computer] = {}
        for i, key in enumerate(keys):
            new = replace(
                self.computer[i], machines=[], is_unproven=True, suspects=[], refunded=set()
            )
            self.computer[i] = by_key.setdefault(key, new)
            by_key[key].machines.append(i)
        self._resting = [computer for computer in by_key.values() if computer.rest]
        self.used.clear()
        self.machines.changes += 1

    @property
    def set_aside(self) -> list[int]:
        """The machines that rest."""
        return sorted(i for computer in self._resting for i in computer.machines)

    def usable(self, job: Job) -> Floats:
        """Return a job's means, and inf where it may not start now.

        It avoids the machines that are set aside, and those that failed it and are unproven or
        keep failing, unless that leaves it none.
        """
        mean, of = self.machines.spread(job.mean), self.computer
        mean[self.machines.paused] = np.inf
        failing = [i for i in job.failed_on if of[i].failures > 1 or of[i].is_unproven]
        for avoided in filter(None, (self.set_aside, failing)):
            others = mean.copy()
            others[avoided] = np.inf
            mean = others if others.min() < np.inf else mean
        return mean

    def finished(self, i: int) -> None:
        """Record that machine i finished a job, which clears its failures."""
        self.computer[i].is_unproven = False
        self.computer[i].suspects.clear()
        self.clear(i)
        self._count_down()

    def failed(self, i: int, job: Job) -> None:
        """Record that a job failed on machine i, and set its computer aside if too many did."""
        self._count_down()
        computer = self.computer[i]
        job.failed_on.update(computer.machines)
        computer.failures += 1
        if len(computer.jobs) < FAILURES:
            computer.jobs |= {job.name}
        if len(computer.jobs) < FAILURES or computer.rest or self._fail_everywhere:
            return
        if any(not other.rest for other in self._others(computer)):
            computer.rest = REST * len(self.machines) * LONGER ** min(computer.rests, 10)
            computer.rests += 1
            self._resting.append(computer)
            self.machines.changes += 1
        else:  # what fails everywhere says nothing of a machine, until a job finishes again
            for k in range(len(self.machines)):
                self.clear(k)
            self._fail_everywhere = True

    def clear(self, i: int) -> None:
        """Forget the failures of the computer of machine i."""
        computer, self._fail_everywhere = self.computer[i], False
        if computer.rest:
            self._resting.remove(computer)
            self.machines.changes += 1
        computer.failures = computer.rest = computer.rests = 0
        computer.jobs = frozenset()

    def refund_retries(self, i: int, job: Job) -> list[Job]:
        """Add a job to those that failed on machine i. Return those that get their retry back.

        All do, once each, if its computer is set aside while another works.
        """
        computer = self.computer[i]
        computer.suspects.append(job)
        if not computer.rest or all(other.failures for other in self._others(computer)):
            return []
        jobs = {own.name: own for own in computer.suspects if own.name not in computer.refunded}
        computer.suspects.clear()
        computer.refunded.update(jobs)
        self.used.subtract(jobs.keys())
        return list(jobs.values())

    def never_began(self, i: int, now: float) -> None:
        """Pause the computer on which a job did not begin. Those started together are one try."""
        computer = self.computer[i]
        if computer not in self._paused_until:
            pause = min(FIRST_PAUSE * 2 ** min(computer.tries, 20), LONGEST_PAUSE)
            self._paused_until[computer] = now + pause
            self.machines.pause(computer.machines, True)
            computer.tries += 1

    def began(self, i: int, now: float) -> None:
        """Note that a job has run on machine i, so its computer works and the batch goes on."""
        self.computer[i].tries = 0
        self.end_pauses(now, most_tries=np.inf)

    def end_pauses(self, now: float, most_tries: float = TRIES - 1) -> None:
        """Let the computers whose pause is over, or that have shown to work, start jobs again."""
        for computer, until in list(self._paused_until.items()):
            if not computer.tries or (until <= now and computer.tries <= most_tries):
                del self._paused_until[computer]
                self.machines.pause(computer.machines, False)

    def next_tries(self) -> list[float]:
        """Return the moments at which a pause ends by itself."""
        return [until for own, until in self._paused_until.items() if own.tries < TRIES]

    def _others(self, computer: Computer) -> list[Computer]:
        """Return the other computers, but for those that are paused."""
        active = np.flatnonzero(~self.machines.paused)
        return [self.computer[k] for k in active if self.computer[k] is not computer]

    def _count_down(self) -> None:
        for computer in self._resting:
            computer.rest -= 1
            self.machines.changes += not computer.rest
        self._resting = [computer for computer in self._resting if computer.rest]
