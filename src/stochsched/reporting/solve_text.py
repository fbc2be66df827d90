"""The result of `solve` in words and as a short table."""

import math
import textwrap

from stochsched.reading.sheet_rows import printable
from stochsched.solving.result import LowerBound, PolicyResult, Result


def amount(value: float) -> str:
    """Six significant digits, without an exponent in the usual range."""
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.{max(5 - math.floor(math.log10(abs(value))), 0)}f}"


def gap(fraction: float) -> str:
    """Rounded up, since it is a guarantee."""
    return f"{math.ceil(round(10_000 * fraction, 5)) / 100:.2f} %"


def obtained(policy: PolicyResult) -> str:
    return (
        f"simulated, standard error {policy.stderr:,.{_decimals(policy)}f}"
        if policy.kind == "simulated"
        else "exact"
    )


def _decimals(policy: PolicyResult) -> int:
    return max(1 - math.floor(math.log10(policy.stderr)), 0) if policy.stderr else 0


def bound_origin(bound: LowerBound) -> str:
    if bound.method == "lp":
        return f"the LP at time step {bound.step:.4g}"
    return "the exact optimum" if bound.method == "optimum" else "the fluid relaxation"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def lead_caveat(result: Result) -> str:
    best, static = result.policies[result.best], result.best_static
    if static and 0 < result.policies[static].value - best.value < 2 * best.stderr:
        return f"The lead of {result.best} over {static} is within sampling error."
    return ""


def solve_text(result: Result, schedule_file: str | None) -> str:
    machines = [printable(name) for name in result._table.machines]
    names = ", ".join(machines if len(machines) <= 8 else [*machines[:6], "...", machines[-1]])
    rows = [("policy", "expected cost", "certified gap", "")] + [
        (
            name,
            amount(policy.value),
            gap(policy.gap),
            obtained(policy) + ", best" * (name == result.best),
        )
        for name, policy in result.policies.items()
    ]
    width = [max(len(row[column]) for row in rows) for column in range(3)]
    lines = [
        f"{count(result.jobs, 'job')} on {count(result.machines, 'machine')} ({names})",
        f"Lower bound: {amount(result.lower_bound.value)}, from {bound_origin(result.lower_bound)}",
        "",
        *(
            f"{a:<{width[0]}}  {b:>{width[1]}}  {c:>{width[2]}}  {d}".rstrip()
            for a, b, c, d in rows
        ),
        "",
    ]
    if caveat := lead_caveat(result):
        lines.append(caveat)
    if static := result.best_static:
        where = f"It is in {schedule_file}." if schedule_file else "--schedule FILE writes it."
        lines.append(f"The best fixed schedule is that of {static}. {where}")
    for title, sentences in (("Assumed", result.assumed), ("Skipped", result.skipped)):
        lines += [
            textwrap.fill(f"{title}: {text}", 100, subsequent_indent=" " * 9) for text in sentences
        ]
    return "\n".join(lines).rstrip()
