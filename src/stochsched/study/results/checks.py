"""What must hold between the results on every instance, whatever the policies do."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from stochsched.errors import StochschedError
from stochsched.policies.registry import built_in
from stochsched.study.config.cells import Cell, instance_name
from stochsched.study.config.info import Method
from stochsched.study.results.aggregate import Results

ROUNDING = 1e-7
INTEGRATION = 1e-4
# A study makes tens of thousands of comparisons, many of them between equal values.
SIGMAS = 6


def orderings(methods: list[Method]) -> Iterator[tuple[str, str]]:
    """Yield the pairs (a, b) of methods for which a ≤ b must hold.

    That is bound ≤ optimum ≤ policy, and a policy ≤ what it improves on.
    """
    for a, b in product(methods, methods):
        if _level(a) < _level(b) or _improves(a, b):
            yield a.name, b.name


def _level(method: Method) -> int:
    if not method.is_bound:
        return 2
    return 1 if method.is_optimum else 0


def _improves(a: Method, b: Method) -> bool:
    """Whether a improves on b, directly or in steps, with b's relaxation and options."""
    if a.estimates or b.estimates:
        return False  # what is better on estimates may be worse in truth
    policies = built_in()
    use = a.use
    while use in policies:
        use = policies[use].traits.improves_on or ""
        if use == b.use:
            same = all(a.options.get(key) == b.options.get(key) for key in policies[use].options)
            return same and a.rounds == b.rounds
    return False


def check_closed_forms(cell: Cell, results: Results, costs: dict[str, float]) -> None:
    """Raise unless each policy that was run costs what its closed form says."""
    for name, cost in costs.items():
        value, stderr = results[name]["value"], results[name]["stderr"]
        if (broken := abs(value - cost) > ROUNDING * cost + SIGMAS * stderr).any():
            sample = int(broken.argmax())
            raise StochschedError(
                f"instance {instance_name(cell, sample)}: {name} is {value[sample]:.9g}, but its "
                f"closed form gives {cost:.9g}; check the code of both."
            )


def check_cell(cell: Cell, results: Results, pairs: list[tuple[str, str]]) -> None:
    """Raise unless all values are positive, and each pair is in order up to its errors."""
    for name, result in results.items():
        if not (usable := np.isfinite(result["value"]) & (result["value"] > 0)).all():
            sample = int(usable.argmin())
            raise StochschedError(
                f"instance {instance_name(cell, sample)}: {name} is {result['value'][sample]}, "
                "which no expected cost can be; check that method's code."
            )
    for a, b in pairs:
        low, high = results[a], results[b]
        allowed = high["value"] * (1 + ROUNDING) + SIGMAS * np.hypot(low["stderr"], high["stderr"])
        # A standard error knows nothing of an outcome that no run has met.
        runs = np.maximum(low["runs"], high["runs"])
        allowed += np.where(runs > 0, high["value"] / np.maximum(runs, 1), 0)
        if "dated" in low and low["dated"].any():
            # With release dates no policy is proven to improve on another. The optimum is
            # integrated, and so has an error.
            improves = not {"bound", "statistical"} & set(low["kind"]) and not low["optimal"].any()
            integrated = low["optimal"] | high["optimal"]
            allowed += np.where(low["dated"] & integrated, INTEGRATION * high["flow"], 0)
            allowed[low["dated"] & improves] = np.inf
        if (broken := low["value"] > allowed).any():
            sample = int(broken.argmax())
            cure = "check the code of both"
            if runs[sample]:
                cure = f"raise runs, or {cure}"
            raise StochschedError(
                f"instance {instance_name(cell, sample)}: {a} is {low['value'][sample]:.9g}, above "
                f"{b} at {high['value'][sample]:.9g}, which cannot be; {cure}."
            )
