"""`compare`: policies and bounds over a baseline, across instances."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stochsched.api.arguments import check_instance, check_sampling
from stochsched.api.bounds import computed
from stochsched.api.planning import Planning, blamed_on
from stochsched.bounds.registry import as_bound, bound_names, is_bound
from stochsched.bounds.traits import BoundMethod
from stochsched.decorated import Decorated
from stochsched.errors import InputError, StochschedError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.ratios import Interval, errors_of_average
from stochsched.evaluation.sampling import Sampling
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats
from stochsched.planning.bounding import BestBound, check_bound, reported
from stochsched.plugins import is_plugin
from stochsched.policies import effort
from stochsched.policies.naming import named
from stochsched.policies.registry import as_policy, built_in
from stochsched.study.results.seeds import seed_for
from stochsched.wording import count, quoted
from stochsched.writing.progress import progress_line


class _Score(NamedTuple):
    """One method's value on one instance, on its clock.

    `noise` has each simulated run's part of the error. A lower bound has its `bound`.
    """

    estimate: Estimate
    noise: Floats | None = None
    bound: BestBound | None = None


def compare(
    instances: Instance | Iterable[Instance],
    policies: Any,
    *,
    baseline: Any,
    runs: int | None = None,
    seed: int = 2017,
    rounds: Any = None,
) -> pd.DataFrame:
    """Compare policies with a baseline, and return a DataFrame with one row a policy.

    `ratio` is the expected cost over the baseline's, averaged over the instances as in a study.
    `low` and `high` are its paired 95 % interval. It takes the instances as a random sample, and
    covers the average over all like them. For a single instance, it covers that instance's ratio.
    A column `note` appears if a row needs one.

    Args:
        instances: An Instance, or several.
        policies: One policy as `evaluate` takes it, a list of them, or a dict that names each.
            Bounds may stand among them, as `lower_bound` takes them.
        baseline: A policy or a bound, such as "optimum", "lp" or "replan".
        runs: The number of runs on each instance, where a cost is simulated. All policies meet the
            same draws. By default, as many as take a few seconds, up to 2,000.
        seed: The seed of those runs.
        rounds: The name of the bound whose shares a policy gets if it takes `share`. By default it
            is the baseline if that has shares, and else as in `evaluate`.
    """
    check_sampling(runs, seed)
    listed = _listed(instances)
    chosen, base = named(policies, _method), _method(baseline)
    if not chosen:
        raise InputError("there is no policy to compare; give at least one.")
    if rounds is None and isinstance(base, BoundMethod) and base.is_relaxation:
        rounds = base
    methods = [(base.name, baseline), *chosen.items()]
    found = []
    with progress_line() as progress:
        for k, instance in enumerate(listed):
            progress(f"instance {k + 1:,} of {len(listed):,}")
            # Instances that have no draws of their own must not share them.
            own = seed if instance.about.salt or not k else seed_for(seed, "", {}, k, "simulation")
            try:
                found.append(_scores(instance, methods, runs, own, rounds))
            except StochschedError as error:
                raise type(error)(f"instance {k}: {error}") from error.__cause__ or error
    rows = {
        name: _row(listed, [scores[k] for scores in found], [scores[0] for scores in found])
        for k, name in enumerate(chosen, 1)
    }
    frame = pd.DataFrame.from_dict(rows, "index", columns=["ratio", "low", "high", "note"])
    return frame.rename_axis("policy").drop(columns=[] if any(frame.note) else "note")


def _listed(instances: Any) -> list[Instance]:
    several = isinstance(instances, Iterable) and not isinstance(instances, str | np.ndarray)
    listed = list(instances) if several else [instances]
    if not listed:
        raise InputError("there is no instance to compare on; give at least one.")
    for instance in listed:
        check_instance("compare", instance)
    return listed


def _method(spec: Any) -> Decorated:
    if isinstance(spec, str) and not is_plugin(spec):
        names = [*bound_names(), *built_in()]
        if spec not in names:
            raise InputError(
                f"{quoted(spec)} is no policy or bound; choose from {', '.join(names)}."
            )
    return as_bound(spec) if is_bound(spec) else as_policy(spec)


def _scores(
    instance: Instance, methods: list[tuple[str, Any]], runs: int | None, seed: int, rounds: Any
) -> list[_Score]:
    """Score each method on one instance, and check each bound against each exact cost."""
    planning = Planning(instance, instance.seed(seed), rounds)
    plans: dict[int, Plan] = {}
    scores: dict[int, _Score] = {}
    for k, (name, spec) in enumerate(methods):
        if is_bound(spec):
            function = as_bound(spec)
            bound = computed(function, instance, runs, seed)
            if function is planning.rounds:
                planning.relaxed = bound.share, bound.starts
            scores[k] = _Score(bound.estimate, bound=reported(instance, function, bound))
        else:
            with blamed_on(name):
                plans[k] = planning.plan(as_policy(spec))
    runs = runs or min(map(effort.runs_for, plans.values()), default=0)
    for k, plan in plans.items():
        name, spec = methods[k]
        as_policy(spec)  # only one user's file has its neighbours at hand
        with blamed_on(name):
            scores[k] = _scored(plan, effort.sampling_for(plan, planning.seed, runs))
    for low in scores.values():
        for k, high in scores.items():
            if low.bound and (k in plans or high.estimate.kind == "exact"):
                slack = high.bound.error if high.bound else None
                check_bound(instance, low.bound, methods[k][0], high.estimate, slack or 0)
    return [scores[k] for k in range(len(methods))]


def _scored(plan: Plan, sampling: Sampling) -> _Score:
    if (exact := plan.exact_cost()) is not None:
        return _Score(Estimate(exact))
    runs = plan.simulate(sampling)
    estimate = plan.guarded_estimate(runs, sampling)
    deviations = runs.weight / runs.weight.mean() * (plan.run_values(runs) - estimate.value)
    return _Score(estimate, deviations / np.sqrt(sampling.runs * (sampling.runs - 1)))


def _row(instances: list[Instance], own: list[_Score], base: list[_Score]) -> list[object]:
    """Return a method's ratio to the baseline, the ends of its interval, and a note."""
    ratio, noise = np.transpose(list(map(_ratio, instances, own, base)))
    _, stderr, _ = errors_of_average(ratio, noise)
    runs = max(own[0].estimate.runs, base[0].estimate.runs)
    freedom = len(instances) - 1 or max(runs - 1, 1)
    notes = []
    for score, what in [(own[0], "your own bound"), (base[0], "over your own bound")]:
        if score.bound and score.bound.own:
            notes.append(f"{what}, not certified")
    if flagged := sum(
        a.estimate.flagged or b.estimate.flagged for a, b in zip(own, base, strict=True)
    ):
        notes.append(f"a few runs decide the error on {count(flagged, 'instance')}")
    return [*Interval.around(float(ratio.mean()), float(stderr), freedom), "; ".join(notes)]


def _ratio(instance: Instance, own: _Score, base: _Score) -> tuple[float, float]:
    """Return the ratio on one instance, and its standard error from paired runs."""
    top, bottom = (score.estimate.value + instance.before_origin for score in (own, base))
    ratio = top / bottom
    # A confidence limit is the value that is compared, so it has no error of its own.
    errors = [0.0 if score.bound else score.estimate.stderr for score in (own, base)]
    variance = errors[0] ** 2 + (ratio * errors[1]) ** 2
    if own.noise is not None and base.noise is not None:
        if np.array_equal(own.noise, base.noise):
            return ratio, 0.0
        variance -= 2 * ratio * float(own.noise @ base.noise)
    return ratio, max(variance, 0) ** 0.5 / bottom
