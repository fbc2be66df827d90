"""Running the search in slices, with ever more room, up to a limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stochsched.bounds.finite.loadings import DRAFT, enlarged, new_loadings, number_of_draft
from stochsched.bounds.finite.problem import Problem
from stochsched.bounds.finite.search import Allowance, search
from stochsched.bounds.finite.stack import NEW, new_stack
from stochsched.bounds.finite.table import ENTRY, copy_states
from stochsched.bounds.loadings import too_many_states
from stochsched.numerics.arrays import Floats

# How much worse than the runner-up a move must look before the search turns to that one. It is
# irrational, so that round costs never put a move level with its aim.
MARGIN = np.pi / 80
# The steps of one slice, which takes about a tenth of a second.
STEPS = 200_000
# The share of the table's slots that may be filled.
FULL = 0.6
# The loadings may take so many bytes for each state of the limit, and always this many.
BYTES_A_STATE, LEAST_BYTES = 32, 2**26


class Move(NamedTuple):
    """The start of a type of job on a row of the problem, and the least cost that follows."""

    machine: int
    job: int
    cost: float


class Solver:
    """The search for one problem. It keeps all that it has learnt from one call to the next.

    Its tables begin small, so that a small problem need not wait for the kernels to compile.
    """

    def __init__(self, problem: Problem, max_states: int) -> None:
        self._problem = problem
        self._max_states = max_states
        # Without chance a cut-off stays as tight as it was given, so turning back gains nothing.
        is_random = len(problem.tails) > 1 or problem.pairs["instant"].any()
        self._margin = MARGIN if is_random else np.inf
        # One step may add so many loadings.
        self._spare = problem.pairs.size + 4
        self._loadings = new_loadings(problem, 2 * self._spare)
        size = sum(array.nbytes for array in self._loadings) / (2 * self._spare)
        self._max_loadings = int(max(BYTES_A_STATE * max_states, LEAST_BYTES) / size)
        self._table = np.zeros(1024, ENTRY)
        self._stored = 0
        self._stack = new_stack(len(problem.jobs), 64, 8 * self._spare)

    @property
    def states(self) -> int:
        """The number of states that are stored. A loading counts as one."""
        return self._stored + int(self._loadings.size[0])

    def times_met(self) -> Floats:
        """Return the positive times that occur in the loadings, rising."""
        times = self._loadings.machines["left"][1 : self._loadings.size[0] + 1]
        return np.unique(times[times > 0])

    def best_move(
        self,
        machines: list[tuple[float, int]],
        now: float,
        waiting: int,
        progress: Callable[[int], None] | None = None,
    ) -> Move:
        """Return an optimal move in a state. `machines` holds the time left and the tail of each.

        `progress` is told the number of states after each slice.
        """
        self._stack.depth[0] = 1
        self._make_room()
        loadings, root = self._loadings, self._stack.frames[0]
        loadings.machines[DRAFT] = [*machines, (now, 0)]
        twin = self._problem.twin
        root["loading"] = number_of_draft(twin, loadings.machines, loadings.slots, loadings.size)
        root["waiting"], root["last"], root["chosen"] = waiting, 0, NEW
        root["cutoff"] = root["rest"] = np.inf
        while self._stack.depth[0]:
            allowance = self._make_room()
            tables = self._loadings, self._table, self._stack
            self._stored += search(self._problem, *tables, self._margin, allowance)
            if progress:
                progress(self.states)
        move = self._stack.moves[self._stack.frames[0]["chosen"]]
        return Move(int(move["machine"]), int(move["job"]), float(move["bound"]))

    def _make_room(self) -> Allowance:
        """Enlarge what is full, and return how far the next slice may go. Raise at the limit."""
        count, left = int(self._loadings.size[0]), self._max_states - self.states
        if left <= 0:
            raise too_many_states(self._max_states)
        if count >= self._max_loadings:
            raise too_many_states(self.states)
        if self._stored >= int(FULL * len(self._table)):
            larger = np.zeros(_grown(len(self._table), ENTRY.itemsize), ENTRY)
            copy_states(self._table, larger)
            self._table = larger
        room = len(self._loadings.waits)
        if count + self._spare >= room:
            size = self._loadings.started[0].nbytes
            room = min(_grown(room, size), self._max_loadings + self._spare)
            self._loadings = enlarged(self._problem, self._loadings, room)
        self._enlarge_stack()
        half = (left + 1) // 2  # for the states, and for the loadings
        states = min(int(FULL * len(self._table)) - self._stored, half)
        return Allowance(STEPS, states, min(room - self._spare, count + half))

    def _enlarge_stack(self) -> None:
        """Double the stack if it is nearly full."""
        stack = self._stack
        depth, frames, moves = stack.depth[0], len(stack.frames), len(stack.moves)
        if depth == frames or stack.frames[depth - 1]["last"] + self._spare >= moves:
            self._stack = new_stack(len(stack.waiting), 2 * frames, 2 * moves)
            for old, new in zip(stack, self._stack, strict=True):
                new[: len(old)] = old


def _grown(rows: int, size: int) -> int:
    """Return the next length of a table whose rows have this size. A small one grows faster."""
    return rows * (4 if rows * size < 2**24 else 2)
