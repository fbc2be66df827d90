"""What an optimal policy goes by, and what a solved instance offers."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from stochsched.numerics.arrays import Floats


class Situation(NamedTuple):
    """A moment of a run, on the instance's clock.

    `unstarted` includes the jobs that are still to be released. `running` holds the job and its
    start, by busy machine.
    """

    now: float
    unstarted: frozenset[int]
    running: dict[int, tuple[int, float]]

    def with_starts(self, starts: dict[int, int]) -> "Situation":
        """Return the situation once these jobs have started, given by machine."""
        started = {i: (job, self.now) for i, job in starts.items()}
        return Situation(self.now, self.unstarted - set(starts.values()), self.running | started)

    def later(self, now: float, ended: list[int]) -> "Situation":
        """Return the situation at a later time, at which the jobs of these machines have ended."""
        running = {i: held for i, held in self.running.items() if i not in ended}
        return Situation(now, self.unstarted, running)


class Solution(Protocol):
    """An instance that is solved: its least `cost` on its clock, and a policy that attains it.

    `error` is the part of the flow time by which the cost may be off, and `states` the number of
    states that it took.
    """

    cost: float
    error: float
    states: int

    @property
    def moments(self) -> Floats:
        """The moments at which the policy must be asked, beside those at which a job could end."""

    def starts(self, situation: Situation) -> dict[int, int]:
        """Return the jobs that the policy starts now, by machine."""

    def following(self, before: Situation, starts: dict[int, int]) -> Iterator[Situation]:
        """Yield the situations that can come next, if these jobs start."""
