"""`solve`: a table of jobs in, a schedule and a certified gap out."""

# So that help() shows ArrayLike by its name.
from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from stochsched.bounds.bound import Draws
from stochsched.errors import PolicyError, check_whole
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.options import Columns, Machines, Options
from stochsched.jobs.solving.inputs import SEED, as_job_table
from stochsched.jobs.solving.plans import Plans, in_running_order
from stochsched.jobs.solving.result import Result, Scored
from stochsched.planning.bounding import check_bound, find_bounds, suggest_bounds
from stochsched.policies import effort
from stochsched.policies.naming import named
from stochsched.policies.registry import as_policy
from stochsched.wording import quoted

Policies = Iterable[Any] | Callable[..., Any] | None


def solve(
    jobs: Any = None,
    *,
    history: Any = None,
    weights: ArrayLike | None = None,
    policies: Policies = None,
    bound: Any = "auto",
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

    Args:
        jobs: The path of a table or of a saved instance, a DataFrame, an Instance, or an array of
            means. A table and an array have one row a job. With `history`, it lists today's jobs.
        history: A log of past runs, from which the times are estimated: a path, a DataFrame, or a
            list of these.
        weights: The weight of each job, for an array. A table has them in a column.
        policies: A policy as `evaluate` takes it, a list of them, or a dict that names each. By
            default, the built-in ones that suit the instance and are quick.
        bound: A bound as `lower_bound` takes it. "auto" is the best of those that are quick.
        step: The LP's time step, in the unit of the table. By default it suits the times.
        distribution: The distribution of a time that is given by its mean: exponential,
            deterministic, two_point, uniform, lognormal or gamma. For measurements, also empirical.
        cv: The standard deviation over the mean, of a time that has none in the table.
        encoding: The file's encoding, such as "cp1252", if it cannot be told.
        decimal: The decimal mark, "." or ",", if it cannot be told.
        columns: Which column has which role, as in {"time": "Elapsed"} or ["time=Elapsed"].
        column: The same as `columns`, spelt as the command's flag is.
        machines: The number of identical machines, a list of the table's machines to use, or a dict
            that gives each of those its number of copies.
        transpose: Whether the table or array has one row a machine instead.
        timeout: The time limit at which runs were cut off, as a number or as in "90s".
        finished: The statuses of a run that succeeded, as in "ok,done".
        header: The line of the header, from 1, or "none". By default it is looked for.
        delimiter: The character between cells, or "tab" or "space", if it cannot be told.
        table: Which sheet, table or list of a file to read, by name or by number from 1.
        date_format: The format of dates for strptime, such as "%d/%m/%Y %H:%M".
        skip_bad_rows: Whether to leave out a few rows that cannot be read, and say so.
        solver: The LP solver, "cbc" or "highs".
        runs: The number of runs of a policy that is simulated. By default, as many as take a few
            seconds, up to 2,000.
        seed: The seed of all random draws.
        progress: A function that is called with the name of each stage.
    """
    chosen = _named(policies)
    check_whole("seed", seed, 0)
    check_whole("runs", effort.FEWEST_RUNS if runs is None else runs, effort.FEWEST_RUNS)
    announce = progress or (lambda stage: None)
    announce("reading")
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
    listed = as_job_table(jobs, weights, reading, history, seed)
    instance = listed.instance
    seed = instance.seed(seed)
    with_starts = any(effort.needs_starts(as_policy(spec), instance) for spec in chosen.values())
    draws = Draws(seed, runs, effort.cores())
    bounds = find_bounds(instance, bound, step, solver, announce, with_starts, draws)
    skipped = list(bounds.skipped)
    if not chosen:
        names, left_out = effort.default_policies(instance, bounds.lp_starts is not None)
        chosen = _named(names)
        skipped += left_out
    plans = Plans(instance, bounds.share, bounds.lp_starts, seed)
    scored = {}
    for name in in_running_order({name: as_policy(spec) for name, spec in chosen.items()}):
        announce(name)
        # Loaded anew, as only one user's file has its neighbours at hand.
        policy = as_policy(chosen[name])
        try:
            plan = plans.of(policy)
            sampling = effort.sampling_for(plan, seed, runs)
            scored[name] = Scored.of(listed, plan, sampling, policy.traits.randomised)
        except PolicyError as error:
            problem = str(error) if error.__cause__ else _with_names(str(error), listed)
            raise PolicyError(f"policy {name} on {listed.name}: {problem}") from error
        check_bound(instance, bounds.best, name, scored[name].estimate)
    least_cost = min(each.estimate.value for each in scored.values())
    skipped += suggest_bounds(instance, bounds.best, least_cost)
    return Result.of(listed, bounds.best, {name: scored[name] for name in chosen}, skipped)


def _named(specs: Policies) -> dict[str, Any]:
    return named([] if specs is None else specs, as_policy)


def _with_names(message: str, table: JobTable) -> str:
    """Add the names of the jobs and machines that a policy's message gives by index."""

    def name(match: re.Match[str]) -> str:
        names, index = table.jobs if match[1] == "job" else table.machines, int(match[2])
        return f"{match[0]} ({quoted(names[index])})" if index < len(names) else match[0]

    return re.sub(r"\b(job|machine) (\d+)(?!\.?\d)", name, message)
