"""A program that uses all of the API of version 1. It prints exact values only."""

import json

import numpy as np

import stochsched
from stochsched import Instance, adaptive_policy, expected_cost, online_policy, static_policy


@static_policy
def fastest(instance, share, rng):
    assert share.shape == instance.mean.shape == instance.cv2.shape
    assert isinstance(rng, np.random.Generator)
    return instance.mean.argmin(axis=0)


@online_policy
def shortest_queue(job, queues):
    return np.argmin([len(queue) for queue in queues] + job.mean * job.weight + job.index * job.cv2)


@adaptive_policy
def in_order(instance, state):
    assert (state.remaining[state.running < 0] == 0).all()
    return dict(zip(state.idle, state.waiting, strict=False))


def main():
    found = {}
    for name in ("means.csv", "pairs.csv", "measurements.csv"):
        options = {"encoding": "utf-8", "decimal": ".", "progress": len}
        result = stochsched.solve(name, policies="greedy", bound="fluid", **options)
        found[name] = [result.lower_bound.value, *result.schedule().expected_end]
    own = [fastest, shortest_queue, in_order]
    for bound in ("auto", "lp", "optimum"):
        means, step = [[4, 4], [2, 7], [3, 1]], 0.5 if bound == "lp" else None
        result = stochsched.solve(means, weights=[1, 2, 1], policies=own, bound=bound, step=step)
        assert result.to_dict().keys() >= {"jobs", "machines", "best", "assumed", "skipped"}
        assert result.policies[result.best_static].schedule
        found[bound] = [result.lower_bound.value, *result.to_frame().value, *result.to_frame().gap]
    instance = Instance.from_means([1, 2, 3], [1, 1, 2], machines=2, distribution="gamma", cv=0.5)
    found["cost"] = [expected_cost(instance, [0, 1, 1]), instance.jobs, instance.machines]
    assert issubclass(stochsched.InputError, stochsched.StochschedError | ValueError)
    assert issubclass(stochsched.PolicyError, stochsched.StochschedError)
    assert isinstance(result, stochsched.Result)
    print(json.dumps(found, indent=1))


if __name__ == "__main__":
    main()
