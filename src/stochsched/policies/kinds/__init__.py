"""The kinds of policy. Each is a decorator that ties a function to its shared evaluator."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

from stochsched.errors import PolicyError, StochschedError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.plugins import raised

# Parameters that the evaluator fills in.
_GIVEN = ("share", "rng", "lp_starts")


class Policy(ABC):
    """A decorated function. Calling it still calls the function."""

    # How many arguments the evaluator passes by position.
    arity = 1

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)

    def __reduce__(self) -> str:
        """By name, like a function, so that it can go to a process pool."""
        return self.function.__qualname__

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.function).parameters)

    @property
    def options(self) -> list[str]:
        return [name for name in self.parameters[self.arity :] if name not in _GIVEN]

    def inputs(
        self, share: Floats | None, sampling: Sampling, starts: Floats | None = None
    ) -> dict[str, Any]:
        """What the function asks for by the names of its parameters."""
        wanted: dict[str, Any] = {}
        if "share" in self.parameters and share is not None:
            wanted["share"] = share.copy()
        if "lp_starts" in self.parameters:
            wanted["lp_starts"] = starts
        if "rng" in self.parameters:
            wanted["rng"] = sampling.choices()
        return wanted

    @abstractmethod
    def plan(self, instance: Instance, **options: Any) -> Plan:
        """Apply the policy to an instance. Options go to the function by name."""

    def ask(self, *arguments: Any, **options: Any) -> Any:
        """Call the function, and turn whatever it raises into a PolicyError with the line."""
        try:
            return self.function(*arguments, **options)
        except StochschedError:
            raise
        except (Exception, SystemExit) as error:
            raise PolicyError(raised(error, self.function.__code__.co_filename)) from error
