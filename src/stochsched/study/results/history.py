"""A plan made from a few past runs: what it really costs, and what it expected to cost."""

from dataclasses import replace
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.evaluation.plan import Schedule
from stochsched.evaluation.sampling import Sampling
from stochsched.learning.estimates import pooled_times
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints
from stochsched.policies.applying import apply_policy
from stochsched.policies.kinds import Policy
from stochsched.study.results.batch import Drawn


def history_record(policy: Policy, drawn: Drawn, settings: dict[str, Any]) -> dict[str, Any]:
    """Plan from estimates, and return the plan's cost under the true means and its forecast."""
    drawn.instance.refuse_dates("a method with estimates", "choose a family without them")
    believed = estimated(drawn, settings["estimates"])
    sampling = Sampling(drawn.seed, settings["runs"])
    plan = apply_policy(policy, believed, sampling, settings["options"])
    if (schedule := plan.schedule()) is None:
        raise InputError(
            f"{policy.name} makes no fixed plan, which estimates need; choose one that does, such "
            "as local_search."
        )
    cost = Estimate(expected_cost(drawn.instance, schedule))
    return vars(cost) | {"forecast": expected_cost(believed, schedule)}


def estimated(drawn: Drawn, estimates: str) -> Instance:
    """Return the instance as its past runs make it look. Which pairs are forbidden is known."""
    instance = drawn.instance
    shape = instance.times.mean.shape
    if estimates == "exact":
        return instance
    machine, job, times = past_runs(drawn)
    if estimates == "plain":
        mean = np.full(shape, np.inf)
        mean[machine, job] = times.mean(axis=0)
        return Instance.from_means(mean, instance.weights, machines=instance.machines)
    runs = len(times)
    pooled = pooled_times(np.tile(job, runs), np.tile(machine, runs), times.ravel(), shape)
    mean = np.where(np.isfinite(instance.times.mean), pooled.mean, np.inf)
    return Instance(replace(pooled, mean=mean), instance.weights, instance.machines)


def past_runs(drawn: Drawn) -> tuple[Ints, Ints, Floats]:
    """Draw a history: the machine and job of each allowed pair, and its times, one row a run.

    A longer history of the same instance begins with the shorter one.
    """
    laws = drawn.instance.times
    machine, job = np.nonzero(np.isfinite(laws.mean))
    # `Sampling` has the streams 0 to 2 of this seed.
    uniforms = np.random.default_rng([drawn.seed, 3]).random((drawn.history, len(job)))
    times = laws.quantile(machine, job, uniforms)
    if not (times > 0).all():
        raise InputError("a past run took no time; choose a distribution with positive times.")
    return machine, job, times


def expected_cost(instance: Instance, schedule: Schedule) -> float:
    """Compute a schedule's cost in its own order, which need not be the best for these means."""
    queues = enumerate(schedule.queues(instance.machines))
    return float(
        sum(instance.mean[i, jobs].cumsum() @ instance.weights[jobs] for i, jobs in queues)
    )
