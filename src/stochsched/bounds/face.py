"""All optimal solutions of the time-indexed LP."""

import numpy as np

from stochsched.bounds.backends import new_program
from stochsched.bounds.time_grid import TimeGrid
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats

# Reduced costs, prices and shares up to this count as zero.
ZERO = 1e-8


class Face:
    """The optimal face of the LP.

    A solution x starts job[k] on machine[k] in slot start[k] with probability x[k].

    By complementary slackness, the optimal solutions are those that use only columns of zero
    reduced cost and fill every slot with a price.
    """

    def __init__(
        self, instance: Instance, grid: TimeGrid, prices: Floats, reduced: Floats, solver: str
    ) -> None:
        machines, jobs = self.shape = instance.machines, instance.jobs
        free = (reduced <= ZERO) & grid.useful
        self.machine, self.job, self.start = np.nonzero(
            np.broadcast_to(free, (machines, *free.shape[1:]))
        )
        self._pair = self.machine * jobs + self.job
        full = np.broadcast_to(prices > ZERO, (machines, grid.horizon)).ravel()
        equal = np.concatenate([np.ones(jobs, bool), full])
        self._program = new_program(solver, np.ones(len(equal)), equal)
        columns = grid.columns(self.machine, self.job, self.start)
        self._program.add_columns(np.zeros(len(self.job)), columns)

    def vertex(self, costs: Floats) -> Floats:
        """Find the solution that minimises Σ costs[i, j] share[i, j], or Σ costs[t, i, j] x_ijt."""
        slot = self.start * (costs.ndim - 2)
        self._program.set_costs(costs.take(slot * self.shape[0] * self.shape[1] + self._pair))
        return self._program.solve()[0]

    def share(self, x: Floats) -> Floats:
        """Sum a solution over the slots, to the part of each job on each machine."""
        share = np.bincount(self._pair, x, self.shape[0] * self.shape[1]).reshape(self.shape)
        share[share < ZERO] = 0
        return share / share.sum(axis=0)

    def generic_costs(self, by_slot: bool = False) -> Floats:
        """Return fixed costs under which no two shares tie, so that all solvers find the same."""
        shape = (int(self.start.max()) + 1, *self.shape) if by_slot else self.shape
        return np.random.PCG64(2017).random_raw(shape) / 2.0**64
