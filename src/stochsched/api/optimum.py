"""`optimum`: the least expected cost of an instance, and a policy that attains it."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING

from stochsched.api.arguments import check_instance
from stochsched.bounds.optimum import MAX_STATES, solved
from stochsched.bounds.situation import Solution
from stochsched.errors import check_whole
from stochsched.model.instance import Instance
from stochsched.policies.optimal import OptimalPolicy, decisions
from stochsched.writing.progress import progress_line

if TYPE_CHECKING:
    import pandas as pd


class Optimum:
    """The result of `optimum`.

    Attributes:
        value: The least expected total weighted completion time of any policy.
        policy: A policy that attains it. It is called `optimal`, and serves wherever a policy does,
            on this instance only.
        states: The number of states that the solution took.
    """

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.value = solution.cost + instance.before_origin
        self.policy = OptimalPolicy(instance, solution)
        self.states = solution.states
        self._instance, self._solution = instance, solution

    def __repr__(self) -> str:
        return f"<Optimum: {self.value:.10g}, found in {self.states:,} states>"

    def to_frame(self) -> "pd.DataFrame":
        """Return the policy's decision in each state that it can reach, one row a state.

        `waiting` lists the released jobs that have not started, `running` is {machine: job}, and
        `start` is the decision, {machine: job} too. If that is empty, the policy waits. With finite
        times, `elapsed` is {machine: how long its job has run}. With release dates, `time` is the
        present; from the last date on it no longer matters, and shows that date.
        """
        import pandas as pd

        instance = self._instance
        rows = []
        for (now, unstarted, running), starts in decisions(instance, self._solution):
            busy = sorted(running.items())
            row = {
                "time": float(instance.clock.shown(min(now, instance.clock.moments[-1]))),
                "waiting": [job for job in sorted(unstarted) if instance.known[job] <= now],
                "running": {i: job for i, (job, _) in busy},
                "elapsed": {i: float(f"{now - since:.12g}") for i, (_, since) in busy},
                "start": dict(sorted(starts.items())),
            }
            rows.append(row)
        needless = {"time": instance.dates is None, "elapsed": instance.exponential}
        return pd.DataFrame(rows).drop(columns=[name for name in needless if needless[name]])


def optimum(
    instance: Instance,
    *,
    max_states: int = MAX_STATES,
    progress: Callable[[str], object] | None = None,
) -> Optimum:
    """Find the least expected total weighted completion time, and a policy that attains it.

    The optimum is over all policies that know the distributions and the release dates, and learn a
    job's time only as it runs. They may leave machines idle. The value is exact, except that for
    exponential times with release dates it is good to a relative 1e-4.

    Args:
        instance: Its times must all be exponential, or all take finitely many values.
        max_states: Past so many states it stops with an InputError. The default needs under 2 GB.
        progress: A function that is told in words how far the search is, several times a second.
            By default long work shows that on the terminal, if there is one.
    """
    check_instance("optimum", instance)
    check_whole("max_states", max_states, 1)
    with nullcontext(progress) if progress else progress_line() as report:
        return Optimum(instance, solved(instance, int(max_states), report))
