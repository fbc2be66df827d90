"""What must hold between the results on every instance, whatever the policies do."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from stochsched.config.cells import Cell, instance_name
from stochsched.config.sheet import Method
from stochsched.errors import StochschedError
from stochsched.study.aggregate import Results

ROUNDING = 1e-7
INTEGRATION = 1e-4
# A study makes tens of thousands of comparisons, many of them between equal values.
SIGMAS = 6
_EACH_IMPROVES_THE_NEXT = ("local_search", "derandomized", "assign")


def orderings(methods: list[Method]) -> Iterator[tuple[str, str]]:
    """Pairs (a, b) with a ≤ b: bound ≤ optimum ≤ policy, and each policy ≤ what it mends."""

    def level(method: Method) -> int:
        return 1 if method.use == "optimum" else 0 if method.is_bound else 2

    chain = _EACH_IMPROVES_THE_NEXT
    for a, b in product(methods, methods):
        in_chain = a.use in chain and b.use in chain and a.rounds == b.rounds
        # replan begins with the plan of local search, unless an option changes either.
        mended = (a.use, b.use) == ("replan", "local_search") and a.rounds == b.rounds
        mended &= a.options == b.options
        if level(a) < level(b) or mended or (in_chain and chain.index(a.use) < chain.index(b.use)):
            yield a.name, b.name


def check_cell(cell: Cell, results: Results, pairs: list[tuple[str, str]]) -> None:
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
            # With release dates no policy mends another, and the optimum is integrated.
            mends = "bound" not in low["kind"] and not low["optimal"].any()
            integrated = low["optimal"] | high["optimal"]
            allowed += low["dated"] * (INTEGRATION * integrated * (high["value"] - high["before"]))
            allowed[low["dated"] & mends] = np.inf
        if (broken := low["value"] > allowed).any():
            sample = int(broken.argmax())
            cure = "raise runs, or " * bool(runs[sample]) + "check the code of both"
            raise StochschedError(
                f"instance {instance_name(cell, sample)}: {a} is {low['value'][sample]:.9g}, above "
                f"{b} at {high['value'][sample]:.9g}, which cannot be; {cure}."
            )
