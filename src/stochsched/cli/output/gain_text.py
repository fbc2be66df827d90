"""What planning gains over first come, first served, and what it does to the last job."""

import math

from stochsched.jobs.forecasting import trust
from stochsched.jobs.solving.result import BASELINE, SIGMAS, PolicyResult, Result
from stochsched.model.estimate import Estimate
from stochsched.units import NANOSECONDS
from stochsched.writing.numbers import significant


def durations(times: list[float], unit: str | None, digits: int = 3) -> list[str]:
    """Format times in one unit: the largest, up to hours, of which the shortest is at least two."""
    scale, suffix = _scale(min(times), unit)
    return [f"{significant(time * scale, digits)}{suffix}" for time in times]


def _scale(time: float, unit: str | None) -> tuple[float, str]:
    if unit not in NANOSECONDS:
        return 1, f" {unit}" if unit else ""
    own = NANOSECONDS[unit]
    larger = [name for name in ("ms", "s", "min", "h") if own < NANOSECONDS[name] <= time * own / 2]
    name = larger[-1] if larger else unit
    return own / NANOSECONDS[name], f" {name}"


def _told_apart(first: float, second: float, unit: str | None) -> list[str]:
    """Format two times with as many digits as it takes to tell them apart."""
    versions = [durations([first, second], unit, digits) for digits in range(3, 13)]
    return next((pair for pair in versions if pair[0] != pair[1]), versions[0])


def average(result: Result, policy: PolicyResult) -> float:
    """The time from a job's release to its end, averaged by weight."""
    return (policy.flow_time or policy.value) / float(result._table.instance.weights.sum())


def _last_end(result: Result, policy: PolicyResult) -> Estimate:
    """Return the expected end of the last job, counted from the first release."""
    origin = result._table.instance.clock.origin
    return Estimate((policy.makespan or origin) - origin, stderr=policy.makespan_stderr or 0.0)


def saving(result: Result) -> list[str]:
    """Return sentences on the saving, as far as it can be claimed."""
    parts = result._table.held_out
    verdicts = trust.verdicts(parts)
    if verdicts and not verdicts["order"].trusted:
        return [f"No saving over {BASELINE} is claimed, as the log does not show one."]
    if verdicts and not verdicts["total"].trusted:
        return [f"Planning still paid in the log's later parts: {verdicts['order'].reason}."]
    return _estimated_saving(result)


def _estimated_saving(result: Result) -> list[str]:
    """Return sentences on the best policy against the baseline. None claims a gain within noise."""
    name = result.best
    best = result.policies[result.best]
    usual = result._baseline
    if usual is None:
        return []
    instance = result._table.instance
    opening = "Given the estimates, with" if result.given_the_estimates else "With"
    differ = best.leads(usual) or usual.leads(best)
    averages = [average(result, best), average(result, usual)]
    if differ:
        ours, theirs = _told_apart(averages[0], averages[1], result.unit)
    else:
        ours, theirs = durations(averages, result.unit)
    when = f"{ours} after its release" if instance.dated else f"after {ours}"
    how = (
        "on average" if instance.weights.min() == instance.weights.max() else "on weighted average"
    )
    done = f"{opening} {name} a job is done {when} {how}"
    if best.leads(usual):
        sentences = [f"{done}, not {theirs} as with {BASELINE}."]
    elif usual.leads(best):
        sentences = [f"{done}; {BASELINE} does better, with {theirs}."]
    elif name != BASELINE:
        sentences = [f"{done}, which shows no saving over {BASELINE}."]
    elif len(result.policies) > 1:
        sentences = [f"{done}, and no other policy shows a saving."]
    else:
        sentences = [f"{done}."]
    if differ and (best.flag or usual.flag):
        sentences.append("That is a rough comparison; more --runs may help.")
    return sentences + _later_end(result, best, usual)


def _later_end(result: Result, best: PolicyResult, usual: PolicyResult) -> list[str]:
    ours = _last_end(result, best)
    theirs = _last_end(result, usual)
    if ours.value <= theirs.value * (1 + 1e-9) + SIGMAS * math.hypot(ours.stderr, theirs.stderr):
        return []
    later, earlier = _told_apart(ours.value, theirs.value, result.unit)
    return [f"The last job ends later, after {later} and not {earlier}; that is not minimised."]


def columns(result: Result) -> list[list[str]]:
    """The header and one row a policy. Times are in one unit a column."""
    policies = list(result.policies.values())
    ends = [_last_end(result, policy) for policy in policies]
    scale, suffix = _scale(min(end.value for end in ends), result.unit)
    since = " (from the first release)" if result._table.instance.clock.origin else ""
    table = [
        ["policy", *result.policies],
        ["average job", *durations([average(result, p) for p in policies], result.unit)],
        [f"last job ends{since}", *(_with_error(end, scale) + suffix for end in ends)],
    ]
    return [list(row) for row in zip(*table, strict=True)]


def _with_error(time: Estimate, scale: float) -> str:
    value = significant(time.value * scale, 3)
    return f"{value} +/- {significant(time.stderr * scale, 1)}" if time.stderr else value
