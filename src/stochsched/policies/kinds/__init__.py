"""The kinds of policy. Each is a decorator that ties a function to its shared evaluator."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, TypeVar

from stochsched.decorated import Decorated
from stochsched.errors import InputError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.policies.kinds.traits import Traits

# Makes the earlier plan that a policy starts from, if and when it is called.
WarmStart = Callable[[], Plan]


class Policy(Decorated, ABC):
    """A policy's function, decorated with its kind. `with_options` makes a variant of it."""

    given = ("share", "rng", "lp_starts")
    traits = Traits()
    starts_from: tuple["Policy", ...] = ()

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """The parameters that it takes by name, with those of the policies it starts from."""
        if not self.starts_from:
            return self._own_parameters
        earlier: dict[str, inspect.Parameter] = {}
        for policy in self.starts_from:
            earlier |= policy.parameters
        own = {name: each for name, each in self._own_parameters.items() if name != "start"}
        return earlier | own

    @property
    def presets_for_earlier(self) -> bool:
        """Whether a variant sets an option of a policy that it starts from."""
        return bool(self.preset.keys() - self._own_parameters.keys())

    def inputs(
        self, share: Floats | None, sampling: Sampling, starts: Floats | None = None
    ) -> dict[str, Any]:
        """Return those of `share`, `lp_starts` and `rng` that the policy takes, by name."""
        wanted: dict[str, Any] = {}
        if "share" in self.parameters and share is not None:
            wanted["share"] = share.copy()
        if "lp_starts" in self.parameters:
            wanted["lp_starts"] = starts
        if "rng" in self.parameters:
            wanted["rng"] = sampling.choices()
        return wanted

    def handles(self, instance: Instance) -> bool:
        """Return whether it can handle the instance's release dates."""
        if instance.dates is None or self.traits.dates == "by_machine":
            return True
        return self.traits.dates == "by_job" and len(instance.dates) == 1

    def earlier(self, instance: Instance) -> "Policy":
        """Return the policy that it starts from on this instance."""
        able = (policy for policy in self.starts_from if policy.handles(instance))
        return next(able, self.starts_from[0])

    def plan(self, instance: Instance, **options: Any) -> Plan:
        """Apply the policy to an instance. Options go to the function by name."""
        if not self.handles(instance):
            what = (
                "release dates" if self.traits.dates == "none" else "dates that differ by machine"
            )
            raise InputError(f"{self.name} cannot handle {what}; choose {self.traits.instead}.")
        options = self.preset | options
        if self.starts_from:
            earlier = self.earlier(instance)
            passed_on = {name: options[name] for name in options if name in earlier.parameters}
            options = {name: options[name] for name in options if name in self._own_parameters}
            options.setdefault("start", partial(earlier.plan, instance, **passed_on))
        return self.apply(instance, **options)

    @abstractmethod
    def apply(self, instance: Instance, **options: Any) -> Plan:
        """Call the function and turn its answers into a plan. Each kind has its own way."""


Kind = TypeVar("Kind", bound=Policy)


def declares(traits: Traits, starts_from: tuple[Policy, ...] = ()) -> Callable[[Kind], Kind]:
    """Return a decorator that gives a built-in policy its traits. It goes above that of the kind.

    The policy's parameter `start` gets a function that makes the plan of the first policy in
    `starts_from` that handles the instance.
    """

    def declare(policy: Kind) -> Kind:
        policy.traits = traits
        policy.starts_from = starts_from
        return policy

    return declare
