"""The plans for one instance. Each is made once, and may start from those before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import TIE, Floats
from stochsched.policies.applying import apply_policy
from stochsched.policies.kinds import Policy
from stochsched.policies.registry import load_policy


def in_running_order(policies: Mapping[str, Policy]) -> list[str]:
    """Order the policies' names. One that starts from the cheapest plan so far comes last."""
    return sorted(policies, key=lambda name: bool(policies[name].traits.or_cheaper))


@dataclass
class Plans:
    """Makes and keeps the plan of each policy for one instance.

    `share` and `lp_starts` are the relaxation's, for the policies that round it.
    """

    instance: Instance
    share: Floats | None
    lp_starts: Floats | None = None
    seed: int = 0
    made: dict[Policy, Plan] = field(default_factory=dict)

    def of(self, policy: Policy) -> Plan:
        """Return a policy's plan, made with the effort that it declares."""
        if policy not in self.made:
            options: dict[str, object] = dict(policy.traits.effort(self.instance))
            options |= policy.preset
            # An option that is meant for a forerunner needs a plan of its own from that.
            if policy.starts_from and not policy.presets_for_earlier:
                options["start"] = partial(self.start_of, policy)
            self.made[policy] = apply_policy(
                policy, self.instance, Sampling(self.seed), options, self.share, self.lp_starts
            )
        return self.made[policy]

    def start_of(self, policy: Policy) -> Plan:
        """Return the plan that a policy starts from: its forerunner's, or a cheaper fixed one."""
        best = self.of(policy.earlier(self.instance))
        if policy.traits.or_cheaper:
            rivals = map(load_policy, policy.traits.or_cheaper)
            named = [self.of(rival) for rival in rivals if rival.handles(self.instance)]
            for other in [*named, *self.made.values()]:
                if other.schedule() and _is_cheaper(other, best):
                    best = other
        return best


def _is_cheaper(plan: Plan, than: Plan) -> bool:
    ours, theirs = plan.exact_cost(), than.exact_cost()
    return ours is not None and theirs is not None and ours < theirs * (1 - TIE)
