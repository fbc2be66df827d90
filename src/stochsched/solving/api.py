"""`solve`: a table of jobs in, a schedule and a certified gap out."""

import re
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError, PolicyError
from stochsched.evaluation.closed_form import sequences
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.sequences import SequencePlan
from stochsched.evaluation.static import StaticPlan
from stochsched.plugins import plugin_name
from stochsched.policies.kinds import Policy
from stochsched.policies.registry import checked_policy, load_policy
from stochsched.reading.job_table import JobTable
from stochsched.reading.options import Columns, Machines, Options
from stochsched.reading.sheet_rows import quoted
from stochsched.solving import effort
from stochsched.solving.bounding import find_bounds
from stochsched.solving.first_plan import first_plan
from stochsched.solving.inputs import as_job_table
from stochsched.solving.result import PolicyResult, Result

SEED = 2017


def solve(
    jobs: Any,
    *,
    weights: ArrayLike | None = None,
    policies: Iterable[str | Policy] | str | Policy | None = None,
    bound: str = "auto",
    step: float | None = None,
    distribution: str | None = None,
    cv: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    column: Columns | None = None,
    machines: Machines | None = None,
    transpose: bool = False,
    solver: str | None = None,
    runs: int | None = None,
    seed: int = SEED,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Bound the least expected total weighted completion time, and score policies against it.

    `jobs` is the path of a table, a DataFrame of the same shape, an Instance, or an array of
    means with one row a job (and then `weights`). `policies` are names, "file.py:name", or
    decorated functions. `progress` is told each stage. docs/solve.md describes the rest.
    """
    say = progress or (lambda stage: None)
    chosen = _named(
        [policies] if isinstance(policies, str) or callable(policies) else policies or []
    )
    _check_whole("seed", seed, 0)
    _check_whole("runs", effort.FEWEST_RUNS if runs is None else runs, effort.FEWEST_RUNS)
    say("reading")
    reading = Options.of(
        distribution=distribution,
        cv=cv,
        encoding=encoding,
        decimal=decimal,
        columns=columns,
        column=column,
        machines=machines,
        transpose=transpose,
    )
    table = as_job_table(jobs, weights, reading)
    instance = table.instance
    with_lp = instance.dates is not None and "assign" in chosen.values()
    lower, share, starts, skipped = find_bounds(instance, bound, step, solver, say, with_lp)
    if not chosen:
        names, left_out = effort.default_policies(instance, starts is not None)
        chosen, skipped = _named(names), skipped + left_out
    results: dict[str, PolicyResult] = {}
    plans: dict[str, tuple[Plan, Sampling]] = {}
    # replan comes last, to begin with the best fixed schedule.
    for name, spec in sorted(chosen.items(), key=lambda entry: entry[1] == "replan"):
        say(name)
        policy = _policy(spec, name)
        options = policy.inputs(share, Sampling(seed), starts)
        if spec == "local_search":
            options["anneal"] = effort.annealing_trials(instance)
        if spec == "replan" and instance.dates is None:
            fixed = {n: p.assignment for n, (p, _) in plans.items() if isinstance(p, StaticPlan)}
            whole: dict[Any, Any] = {chosen[n]: plan for n, plan in fixed.items() if plan.ndim == 1}
            options["static"] = first_plan(
                instance, share, whole.get("local_search"), whole.values()
            )
        try:
            plan = policy.plan(instance, **options)
            sampling = Sampling(seed, runs or effort.runs_for(instance, plan), cores=effort.cores())
            estimate = plan.evaluate(sampling)
        except PolicyError as error:
            problem = str(error) if error.__cause__ else _with_names(str(error), table)
            raise PolicyError(f"policy {name} on {table.name}: {problem}") from error
        if (
            instance.dates is not None
            and estimate.kind == "exact"
            and not isinstance(plan, SequencePlan)
        ):
            plan = SequencePlan.holding(instance, plan.timeline())  # fixed times leave no choice
        plans[name] = plan, sampling
        results[name] = PolicyResult.of(estimate, lower, _schedule(table, plan))
    results = {name: results[name] for name in chosen}
    return Result(lower, results, [*table.assumed, *table.read], skipped, table, plans)


def _check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r:.60}; it must be a whole number from {least}.")


def _policy(spec: str | Policy, name: str) -> Policy:
    return load_policy(spec) if isinstance(spec, str) else checked_policy(spec, name)


def _named(specs: Iterable[str | Policy]) -> dict[str, str | Policy]:
    """Each policy is loaded once here, so that a fault in one shows before any work."""
    named: dict[str, str | Policy] = {}
    for spec in specs:
        name = plugin_name(spec) if isinstance(spec, str) else getattr(spec, "__name__", repr(spec))
        _policy(spec, name)
        if named.setdefault(name, spec) != spec:
            raise InputError(f'two policies are called "{name}"; rename one.')
    return named


def _with_names(message: str, table: JobTable) -> str:
    """A policy knows jobs and machines by index, and its author by name."""

    def name(match: re.Match[str]) -> str:
        names, index = table.jobs if match[1] == "job" else table.machines, int(match[2])
        return f"{match[0]} ({quoted(names[index])})" if index < len(names) else match[0]

    return re.sub(r"\b(job|machine) (\d+)(?!\.?\d)", name, message)


def _schedule(table: JobTable, plan: Plan) -> dict[str, list[str]] | None:
    if isinstance(plan, SequencePlan):
        return {
            m: [table.jobs[j] for j in jobs]
            for m, jobs in zip(table.machines, plan.queues, strict=True)
        }
    if not isinstance(plan, StaticPlan):
        return None
    machine_of: Any = plan.assignment
    if machine_of.ndim == 2:
        if np.count_nonzero(machine_of) > len(table.jobs):
            return None
        machine_of = machine_of.argmax(axis=0)
    queues = zip(table.machines, sequences(table.instance, machine_of), strict=True)
    return {machine: [table.jobs[job] for job in queue.tolist()] for machine, queue in queues}
