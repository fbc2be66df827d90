"""The optimum of an instance with finite times, and the policy that attains it."""

from collections.abc import Callable, Iterator
from itertools import compress, product

import numpy as np

from stochsched.bounds.finite.problem import SURE, Merged
from stochsched.bounds.finite.solver import Solver
from stochsched.bounds.finite.stack import WAITS
from stochsched.bounds.situation import Situation
from stochsched.model.clock import last_instant
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats

FREE = 0.0, SURE


class FiniteSolution:
    """A `Solution` for times with finitely many values.

    Its policy is optimal from any situation on. One that the search has not met is searched when
    it comes up.
    """

    error = 0.0

    def __init__(
        self, instance: Instance, max_states: int, progress: Callable[[int], None]
    ) -> None:
        self._instance = instance
        self._merged = merged = Merged(instance)
        self._solver = Solver(merged.problem, max_states)
        everything = merged.waiting_set(frozenset(range(instance.jobs)))
        first = self._solver.best_move([FREE] * len(merged.machines), 0, everything, progress)
        self.cost = first.cost * merged.tick
        self.states = self._solver.states
        self._met: Floats | None = None

    @property
    def moments(self) -> Floats:
        return self._instance.clock.moments

    def starts(self, situation: Situation) -> dict[int, int]:
        """Return the jobs to start, up to one that may take no time. That is seen first."""
        merged, now = self._merged, situation.now
        machines = [self._machine(situation, i) for i in merged.machines]
        passed = self.moments[self.moments.searchsorted(now, "right") - 1]
        present = max(self._in_ticks(min(now, self.moments[-1]), now), merged.ticks(passed))
        starts: dict[int, int] = {}
        while unstarted := situation.unstarted - set(starts.values()):
            move = self._solver.best_move(machines, present, merged.waiting_set(unstarted))
            if move.machine == WAITS:
                break
            row = machines.index(FREE, move.machine)  # the first free one of its equals
            job = min(unstarted.intersection(merged.jobs[move.job]))
            if self._instance.ready[merged.machines[row], job] > now:
                break  # its date lies within a tick
            starts[merged.machines[row]] = job
            pair = merged.problem.pairs[row, move.job]
            if pair["instant"]:
                break
            machines[row] = pair["left"], pair["tail"]
        return starts

    def following(self, before: Situation, starts: dict[int, int]) -> Iterator[Situation]:
        ends = {i: self._possible(before, i)[0] for i in before.running}
        ends |= {i: self._instance.atoms.of(i, job)[0] for i, job in starts.items()}
        after = before.with_starts(starts)
        first = {i: after.running[i][1] + times[0] for i, times in ends.items()}
        events = [*first.values(), *self.moments[self.moments > before.now].tolist()]
        last = last_instant.py_func(min(events))
        now = max(event for event in events if event <= last)
        due = [i for i in first if first[i] <= last]
        for ending in product(*([True, False][: len(ends[i])] for i in due)):
            yield after.later(now, list(compress(due, ending)))

    def _possible(self, situation: Situation, i: int) -> tuple[list[float], list[float]]:
        """Return the times that machine i's job can still take, and their chances."""
        job, since = situation.running[i]
        values, chances = self._instance.atoms.of(i, job)
        passed = sum(since + value <= last_instant.py_func(situation.now) for value in values[:-1])
        return values[passed:], chances[passed:]

    def _machine(self, situation: Situation, i: int) -> tuple[float, int]:
        """Return the ticks until machine i's job can next end, and its tail."""
        if i not in situation.running:
            return FREE
        values, chances = self._possible(situation, i)
        end = situation.running[i][1] + values[0]
        left = max(end - situation.now, TIE * values[0])
        return self._in_ticks(left, end), self._merged.tail(values, chances)

    def _in_ticks(self, time: float, scale: float) -> float:
        """Convert a time that is good to the rounding of `scale`, into one that the search met.

        If there is none, the time is converted as it is.
        """
        if self._met is None:
            self._met = self._solver.times_met()
        ticks = time / self._merged.tick
        after = self._met.searchsorted(ticks)
        near = self._met[max(after - 1, 0) : after + 1]
        off = np.abs(near - ticks)
        return near[off.argmin()] if (off <= TIE * scale / self._merged.tick).any() else ticks
