"""`evaluate`: one policy's expected cost on one instance. And `policy`, a built-in one by name."""

from dataclasses import dataclass
from typing import Any

from stochsched.api.arguments import check_instance, check_sampling
from stochsched.api.planning import Planning, blamed_on
from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.policies.effort import sampling_for
from stochsched.policies.kinds import Policy
from stochsched.policies.registry import as_policy


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The result of `evaluate`.

    Attributes:
        policy: The policy's name, with its options.
        value: Its expected total weighted completion time.
        stderr: The standard error of a simulated value, and 0 for an exact one.
        kind: "exact" or "simulated".
        runs: The number of simulated runs.
        flag: Why the value and its error are not to be trusted, or None.
        schedule: The indices of each machine's jobs in their order, or None if runs differ in that.
    """

    policy: str
    value: float
    stderr: float
    kind: str
    runs: int
    flag: str | None
    schedule: list[list[int]] | None

    def __repr__(self) -> str:
        cost = f"{self.value:.10g}, exact"
        if self.runs:
            cost = f"{self.value:.6g}, with standard error {self.stderr:.2g} in {self.runs:,} runs"
        doubt = f"; not to be trusted, as {self.flag}" if self.flag else ""
        return f"<Evaluation: {self.policy} costs {cost}{doubt}>"


def evaluate(
    instance: Instance,
    policy: Any,
    *,
    rounds: Any = None,
    runs: int | None = None,
    seed: int = 2017,
    **options: Any,
) -> Evaluation:
    """Find a policy's expected total weighted completion time: exactly, or else by simulation.

    Args:
        instance: An Instance. An array is refused, as its rows could be jobs or machines.
        policy: A built-in name such as "greedy", "wsept" or "replan"; a decorated function, also as
            "file.py:name"; or a fixed schedule. That is a list of job indices for each machine, run
            in that order, or the `schedule` of a result of `solve`.
        rounds: The bound whose shares the policy gets if it takes `share`: a name, or a result of
            `lower_bound`. By default it is the relaxation that `solve` would round, which is mostly
            "price", and none for "replan" and "hedge". The paper's tables round "lp".
        runs: The number of runs, if it is simulated. By default, as many as take a few seconds, up
            to 2,000. A study takes 1,000.
        seed: The seed of those runs, and of the policy's own random choices.
        **options: Values for the policy's further parameters.
    """
    check_instance("evaluate", instance)
    check_sampling(runs, seed)
    chosen = as_policy(policy).with_options(**options)
    if rounds is not None and "share" not in chosen.parameters:
        raise InputError(f"{chosen.name} rounds no relaxation; leave out rounds.")
    seed = instance.seed(seed)
    with blamed_on(chosen.name):
        plan = Planning(instance, seed, rounds).plan(chosen)
        found = plan.evaluate(sampling_for(plan, seed, runs))
        fixed = plan.schedule(exact=found.kind == "exact")
    schedule = fixed and [queue.tolist() for queue in fixed.queues(instance.machines)]
    value = float(found.value + instance.before_origin)
    return Evaluation(
        chosen.name, value, found.stderr, found.kind, found.runs, found.flag, schedule or None
    )


def policy(name: str) -> Policy:
    """Return a policy by its name, so that `with_options` can make variants of it.

    Args:
        name: A built-in name, such as "local_search", or "file.py:name".
    """
    return as_policy(name)
