"""Lists on machines that fall into blocks, which share no job and so are scored one by one."""

import numpy as np

from stochsched.evaluation.list_schedule import ListPlan
from stochsched.evaluation.priorities import PriorityPlan
from stochsched.model.instance import Instance
from stochsched.model.times import Times
from stochsched.numerics.arrays import Ints


class BlockPlan(PriorityPlan):
    """A priority plan that is scored block by block where it can be.

    Its cost is exact if each block has identical machines, and one list that is exact on them.
    """

    def exact_cost(self) -> float | None:
        instance = self.instance
        if (
            instance.deterministic
            or instance.dated
            or {"empirical", "scipy"} & {*instance.times.laws}
        ):
            return super().exact_cost()
        allowed = np.isfinite(instance.mean)
        first_machine = allowed.argmax(axis=0)
        total = 0.0
        for first in np.unique(first_machine):
            jobs = np.flatnonzero(first_machine == first)
            machines = np.flatnonzero(allowed[:, jobs].any(axis=1))
            cost = self._cost_of_block(machines, jobs)
            if cost is None:
                return super().exact_cost()
            total += cost
        return total

    def _cost_of_block(self, machines: Ints, jobs: Ints) -> float | None:
        """Return the exact cost of these jobs on these machines, or None if there is none."""
        instance = self.instance
        times = self.instance.times
        if np.isfinite(instance.mean[machines]).sum() != len(machines) * len(jobs):
            return None
        mean, law, cv2, low, rank = (
            instance.per_machine(table)[np.ix_(machines, jobs)]
            for table in (times.mean, times.law, times.cv2, times.low, self.rank)
        )
        block = Instance(Times(mean, law, cv2, low), instance.weights[jobs], len(machines))
        orders = np.argsort(rank, axis=1, kind="stable")
        if not block.identical or (orders != orders[0]).any():
            return None
        return ListPlan(block, orders[0]).exact_cost()
