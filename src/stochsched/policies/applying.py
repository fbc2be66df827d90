"""Applying a policy to an instance, as `solve` and every study do."""

from collections.abc import Mapping
from typing import Any

from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds import Policy


def apply_policy(
    policy: Policy,
    instance: Instance,
    sampling: Sampling,
    options: Mapping[str, Any],
    share: Floats | None = None,
    starts: Floats | None = None,
) -> Plan:
    """Make a policy's plan for an instance.

    The policy gets its `options`, and what it asks for by the names of its parameters: the `share`
    and `starts` of a relaxation, and a random generator seeded by `sampling`.
    """
    arguments = policy.inputs(share, sampling, starts)
    arguments.update(options)
    return policy.plan(instance, **arguments)
