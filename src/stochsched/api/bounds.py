"""`lower_bound`: a value below which no policy's expected cost lies."""

from dataclasses import dataclass
from typing import Any

from stochsched.api.arguments import check_instance, check_sampling
from stochsched.bounds.bound import Bound, Draws
from stochsched.bounds.registry import as_bound
from stochsched.bounds.traits import BoundMethod
from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.planning.bounding import AUTO, BestBound, find_bounds, reported
from stochsched.policies import effort


@dataclass(frozen=True, eq=False, repr=False)
class LowerBound:
    """The result of `lower_bound`.

    Attributes:
        value: No policy has a lower expected cost.
        method: The name of the bound that gave it.
        share: `share[i, j]` is the part of job j that a relaxation puts on machine i. It is None
            for the optimum and for a bound of your own.
        confidence: The chance that a statistical bound holds, and None for any other.
        certified: Whether it is proven. A statistical bound is not, nor is one of your own.
        step: The time step of the LP, and None for any other bound.
    """

    value: float
    method: str
    share: Floats | None
    confidence: float | None
    certified: bool
    step: float | None
    _starts: Floats | None
    _instance: Instance

    def __repr__(self) -> str:
        words = [f"{self.value:.10g}", f"by {self.method}"]
        if self.step:
            words[-1] += f" at step {self.step:.4g}"
        if self.confidence:
            words.append(f"at {100 * self.confidence:g} % confidence")
        else:
            words.append("certified" if self.certified else "your own, not certified")
        return f"<LowerBound: {', '.join(words)}>"


def lower_bound(instance: Instance, method: Any = AUTO, **options: Any) -> LowerBound:
    """Bound the expected total weighted completion time of every policy from below.

    Args:
        instance: An Instance. An array is refused, as its rows could be jobs or machines.
        method: "lp", the paper's linear program; "price", its like in continuous time, which scales
            further; "fluid", the quickest; "hindsight", which is statistical; "optimum"; or a
            function under `@custom_bound`, also as "file.py:name". "auto" takes the best of those
            that are quick, as `solve` does.
        **options: For "lp", the time `step`, which is 1 as in a study, or "auto" to suit the unit;
            and the `solver`, "cbc" or "highs". For "hindsight", the number of `runs` and their
            `seed`. For "optimum", `max_states`. For a bound of your own, its parameters.
    """
    check_instance("lower_bound", instance)
    if isinstance(method, str) and method == AUTO:
        if options:
            raise InputError(f'"{next(iter(options))}" is an option of one bound; name that bound.')
        found = find_bounds(instance)
        return _result(instance, found.best, found.share, found.lp_starts)
    function = as_bound(method)
    draws = {name: options.pop(name) for name in ("runs", "seed") if name in options}
    if not function.statistical:
        options, draws = options | draws, {}
    function = function.with_options(**options)
    bound = computed(function, instance, **draws)
    return _result(instance, reported(instance, function, bound), bound.share, bound.starts)


def computed(
    function: BoundMethod[...], instance: Instance, runs: int | None = None, seed: int = 2017
) -> Bound:
    """Compute a bound with the draws that a study would give it."""
    check_sampling(runs, seed)
    return function.compute(instance, draws=Draws(instance.seed(seed), runs, effort.cores()))


def _result(
    instance: Instance, best: BestBound, share: Floats | None, starts: Floats | None
) -> LowerBound:
    value, certified = best.value + instance.before_origin, not (best.own or best.confidence)
    return LowerBound(
        value, best.method, share, best.confidence, certified, best.step, starts, instance
    )
