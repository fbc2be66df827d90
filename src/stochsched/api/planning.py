"""From a policy as a user gives it to its plan for one instance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from stochsched.api.bounds import LowerBound, lower_bound
from stochsched.errors import InputError, PolicyError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance, have_same_jobs
from stochsched.numerics.arrays import Floats
from stochsched.planning.bounding import find_relaxation
from stochsched.policies.applying import apply_policy
from stochsched.policies.effort import needs_starts
from stochsched.policies.kinds import Policy

Relaxation = tuple[Floats | None, Floats | None]


@dataclass
class Planning:
    """Applies policies to one instance, and solves what they round at most once.

    `seed` is that of the instance's draws, and `rounds` is as `evaluate` takes it. `relaxed` holds
    its shares and starts, once they are known.
    """

    instance: Instance
    seed: int
    rounds: Any = None
    relaxed: Relaxation | None = None

    def __post_init__(self) -> None:
        self._by_default = cache(partial(find_relaxation, self.instance))

    def plan(self, policy: Policy) -> Plan:
        """Return a policy's plan, made as a study makes it."""
        relaxed = self._relaxation(policy) if "share" in policy.parameters else (None, None)
        return apply_policy(policy, self.instance, Sampling(self.seed), {}, *relaxed)

    def _relaxation(self, policy: Policy) -> Relaxation:
        """Return the shares and starts that a policy rounds."""
        instance = self.instance
        if self.rounds is None:
            if not policy.traits.needs_relaxation:
                return None, None
            return self._by_default(needs_starts(policy, instance))
        if self.relaxed is None:
            bound = self.rounds
            bound = bound if isinstance(bound, LowerBound) else lower_bound(instance, bound)
            if bound.share is None:
                raise InputError(f"{bound.method} has no shares to round; give lp or price.")
            if not have_same_jobs(instance, bound._instance):
                raise InputError("rounds is a bound of another instance; call lower_bound on this.")
            self.relaxed = bound.share, bound._starts
        return self.relaxed


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Put a policy's name before each of its faults in a block."""
    try:
        yield
    except PolicyError as error:
        raise PolicyError(f"policy {name}: {error}") from error.__cause__ or error
