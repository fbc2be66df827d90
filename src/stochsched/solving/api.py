"""`solve`: a table of jobs in, a schedule and a certified gap out."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from stochsched.bounds.bound import Draws
from stochsched.errors import InputError, PolicyError, check_whole
from stochsched.plugins import plugin_name
from stochsched.policies.kinds import Policy
from stochsched.policies.registry import checked_policy, load_policy
from stochsched.reading.job_table import JobTable
from stochsched.reading.options import Columns, Machines, Options
from stochsched.solving import effort
from stochsched.solving.bounding import check_bound, find_bounds, suggest_bounds
from stochsched.solving.inputs import SEED, as_job_table
from stochsched.solving.plans import Plans, in_running_order
from stochsched.solving.result import Result, Scored
from stochsched.wording import quoted

Policies = Iterable[str | Policy] | str | Policy | None


def solve(
    jobs: Any = None,
    *,
    history: Any = None,
    weights: ArrayLike | None = None,
    policies: Policies = None,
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
    timeout: float | str | None = None,
    finished: str | None = None,
    header: int | str | None = None,
    delimiter: str | None = None,
    table: int | str | None = None,
    date_format: str | None = None,
    skip_bad_rows: bool = False,
    solver: str | None = None,
    runs: int | None = None,
    seed: int = SEED,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Bound the least expected total weighted completion time, and score policies against it.

    `jobs` is the path of a table, a DataFrame of the same shape, an Instance, or an array of
    means with one row a job (and then `weights`). With `history`, a log or several, `jobs` only
    lists today's. `policies` are names, "file.py:name", or decorated functions. `progress` is told
    each stage. docs/jobs/solve.md describes the rest.
    """
    chosen = _named(policies)
    check_whole("seed", seed, 0)
    check_whole("runs", effort.FEWEST_RUNS if runs is None else runs, effort.FEWEST_RUNS)
    if progress:
        progress("reading")
    reading = Options.of(
        distribution=distribution,
        cv=cv,
        encoding=encoding,
        decimal=decimal,
        columns=columns,
        column=column,
        machines=machines,
        transpose=transpose,
        timeout=timeout,
        finished=finished,
        header=header,
        delimiter=delimiter,
        table=table,
        date_format=date_format,
        skip_bad_rows=skip_bad_rows,
    )
    return solve_table(
        as_job_table(jobs, weights, reading, history, seed),
        policies=chosen.values(),
        bound=bound,
        step=step,
        solver=solver,
        runs=runs,
        seed=seed,
        progress=progress,
    )


def solve_table(
    table: JobTable,
    *,
    policies: Policies = None,
    bound: str = "auto",
    step: float | None = None,
    solver: str | None = None,
    runs: int | None = None,
    seed: int = SEED,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Do what `solve` does, on a table that is already read."""
    announce = progress or (lambda stage: None)
    chosen = _named(policies)
    instance = table.instance
    with_starts = any(
        effort.needs_starts(_policy(spec, name), instance) for name, spec in chosen.items()
    )
    draws = Draws(seed, runs, effort.cores())
    bounds = find_bounds(instance, bound, step, solver, announce, with_starts, draws)
    skipped = list(bounds.skipped)
    if not chosen:
        names, left_out = effort.default_policies(instance, bounds.lp_starts is not None)
        chosen = _named(names)
        skipped += left_out
    plans = Plans(instance, bounds.share, bounds.lp_starts, seed)
    scored = {}
    for name in in_running_order({name: _policy(spec, name) for name, spec in chosen.items()}):
        announce(name)
        # Loaded anew, as only one user's file has its neighbours at hand.
        policy = _policy(chosen[name], name)
        try:
            plan = plans.of(policy)
            sampling = effort.sampling_for(plan, seed, runs)
            scored[name] = Scored.of(table, plan, sampling, policy.traits.randomised)
        except PolicyError as error:
            problem = str(error) if error.__cause__ else _with_names(str(error), table)
            raise PolicyError(f"policy {name} on {table.name}: {problem}") from error
        check_bound(bounds.best, name, scored[name].estimate)
    least_cost = min(each.estimate.value for each in scored.values())
    skipped += suggest_bounds(instance, bounds.best, least_cost)
    return Result.of(table, bounds.best, {name: scored[name] for name in chosen}, skipped)


def _named(specs: Policies) -> dict[str, str | Policy]:
    """Name the policies. Each is loaded once here, so that a fault shows before any work."""
    named: dict[str, str | Policy] = {}
    for spec in [specs] if isinstance(specs, str) or callable(specs) else specs or []:
        name = plugin_name(spec) if isinstance(spec, str) else getattr(spec, "__name__", repr(spec))
        _policy(spec, name)
        if named.setdefault(name, spec) != spec:
            raise InputError(f'two policies are called "{name}"; rename one.')
    return named


def _policy(spec: str | Policy, name: str) -> Policy:
    return load_policy(spec) if isinstance(spec, str) else checked_policy(spec, name)


def _with_names(message: str, table: JobTable) -> str:
    """Add the names of the jobs and machines that a policy's message gives by index."""

    def name(match: re.Match[str]) -> str:
        names, index = table.jobs if match[1] == "job" else table.machines, int(match[2])
        return f"{match[0]} ({quoted(names[index])})" if index < len(names) else match[0]

    return re.sub(r"\b(job|machine) (\d+)(?!\.?\d)", name, message)
