"""The result of `solve` in words and as a short table."""

import math
import textwrap

from stochsched.bounds.registry import load_bound
from stochsched.cli.output import gain_text
from stochsched.cli.output.terminal import aligned, headline, remark, remarks_on
from stochsched.jobs.solving.result import LowerBound, PolicyResult, Result
from stochsched.planning.bounding import FALLBACKS
from stochsched.policies.registry import built_in
from stochsched.wording import count as count
from stochsched.wording import printable
from stochsched.writing.numbers import listing, significant


def amount(value: float) -> str:
    """Format a number to six significant digits, without an exponent in the usual range."""
    return significant(value, 6)


def moment(value: float, origin: float) -> str:
    """Format a time, with six significant digits of the time since the origin."""
    since = value - origin
    if origin == 0 or since <= 0:
        return amount(value)
    return f"{value:,.{min(max(5 - math.floor(math.log10(since)), 0), 9)}f}"


def gap(fraction: float) -> str:
    """Format a gap in per cent. It is rounded up, since it is a guarantee."""
    return f"{math.ceil(round(10_000 * fraction, 5)) / 100:.2f} %"


def obtained(policy: PolicyResult) -> str:
    """Say how a policy's cost was found."""
    if policy.kind == "exact":
        return "exact" if policy.low is None else "computed"  # it has a range if it has estimates
    if policy.flow_time is not None:
        return policy.kind  # the gaps show the error, and the row is long enough
    return f"simulated, standard error {policy.stderr:,.{_decimals(policy)}f}"


def _decimals(policy: PolicyResult) -> int:
    return max(1 - math.floor(math.log10(policy.stderr)), 0) if policy.stderr else 0


def bound_origin(bound: LowerBound) -> str:
    """Say what the lower bound comes from, in the words that its method declares."""
    if bound.own:
        return f"your own bound {printable(bound.method)}, which is not proven"
    if bound.method in FALLBACKS:
        return FALLBACKS[bound.method]
    traits = load_bound(bound.method).traits
    origin = traits.origin or f"the {traits.title}"
    if bound.error:
        origin = traits.inexact_origin or origin
    if bound.step:
        origin += f" at time step {bound.step:.4g}"
    if bound.confidence:
        origin += f", at {100 * bound.confidence:g} % confidence"
    return origin


def estimated_gap(policy: PolicyResult, bound: LowerBound) -> str:
    """Format a simulated gap with its standard error."""
    return f"{100 * policy.gap:.2f} +/- {gap(policy.stderr / bound.value)}"


def _flow(policy: PolicyResult, bound: LowerBound) -> list[str]:
    if policy.flow_time is None or policy.flow_gap is None or not bound.flow_time:
        return ["", ""]
    if policy.kind == "exact":
        return [amount(policy.flow_time), gap(policy.flow_gap)]
    error = gap(policy.stderr / bound.flow_time)
    return [amount(policy.flow_time), f"{100 * policy.flow_gap:.2f} +/- {error}"]


def columns(result: Result) -> list[list[str]]:
    """The header and one row a policy. A gap is certified if neither of its ends is simulated."""
    certain = "statistical gap" if result.lower_bound.confidence else "certified gap"
    if result.given_the_estimates or result.lower_bound.own:
        certain = "gap"
    rows = [["policy", "expected cost", certain, "estimated gap"]]
    for name, policy in result.policies.items():
        exact = policy.kind == "exact"
        gaps = [gap(policy.gap), ""] if exact else ["", estimated_gap(policy, result.lower_bound)]
        rows.append([name, amount(policy.value), *gaps])
        rows[-1] += _flow(policy, result.lower_bound)
    rows[0] += ["flow time", "its gap"]
    used = [k for k in range(6) if any(row[k] for row in rows[1:])]
    return [[row[k] for k in used] for row in rows]


def outcomes(result: Result) -> list[list[str]]:
    """The header and one row a policy: what it means for the jobs, and the range of its cost."""
    header, *rows = gain_text.columns(result)
    for row, policy in zip(rows, result.policies.values(), strict=True):
        if policy.low is not None and policy.high is not None:
            row.append(f"{amount(policy.low)} to {amount(policy.high)}")
    return [[*header, "90 % range of the cost"] if result.given_the_estimates else header, *rows]


def rivals(result: Result) -> list[str]:
    """The policies that the noise does not tell from the best."""
    best = result.policies[result.best]
    unbeaten = result._unbeaten(list(result.policies))
    noisy = [name for name in unbeaten if best.stderr or result.policies[name].stderr]
    costs = {name: p.flow_time or p.value for name, p in result.policies.items()}
    return [name for name in noisy if abs(costs[name] / costs[result.best] - 1) > 1e-9]


def _rank(result: Result, name: str) -> str:
    if result.policies[name].flag:
        return ", flagged"
    if name != result.best:
        return ""
    return ", best or tied" if rivals(result) else ", best"


def caveats(result: Result) -> list[str]:
    """Return sentences on what limits trust in the numbers."""
    sentences = [
        f"The value of {name} is not to be trusted, as {policy.flag}; more --runs may help."
        for name, policy in result.policies.items()
        if policy.flag
    ]
    if result.given_the_estimates:
        sentences.append(
            "Costs and gaps hold given the estimates; the ranges allow for their errors."
        )
    if above := [name for name, p in result.policies.items() if p.high and p.value > p.high]:
        sentences.append(
            f"The expected cost of {listing(above)} lies above its 90 % range, since rare, very "
            "long times make up much of it."
        )
    if others := rivals(result):
        sentences.append(f"The simulation does not tell {result.best} from {listing(others)}.")
    return sentences


def solve_text(result: Result, schedule_file: str | None) -> str:
    """Return what `stochsched solve` prints."""
    bound = result.lower_bound
    flow = result.lower_bound.flow_time
    given = " given the estimates" if result.given_the_estimates else ""
    notes = [obtained(p) + _rank(result, name) for name, p in result.policies.items()]
    rows = zip(aligned(columns(result)), ["", *notes], strict=True)
    lines = [
        headline(result._table),
        *(textwrap.fill(text, 100) for text in [*result.warnings, *gain_text.saving(result)]),
        "",
        *aligned(outcomes(result)),
        "",
        f"Lower bound{given}: {amount(bound.value)}, from {bound_origin(bound)}",
    ]
    if flow:
        lines.append(f"On the flow time, which counts from each release: {amount(flow)}")
    lines += ["", *(f"{row}  {note}".rstrip() for row, note in rows), ""]
    lines += [textwrap.fill(sentence, 100) for sentence in caveats(result)]
    ahead = [name for name, policy in built_in().items() if policy.traits.knows_dates_ahead]
    if flow and result.policies.keys() & ahead:
        lines.append(f"Of the built-in policies, only {listing(ahead)} know the dates ahead.")
    if static := result.best_static:
        where = f"It is in {schedule_file}." if schedule_file else "--schedule FILE writes it."
        lines.append(f"The best fixed schedule is that of {static}. {where}")
    lines += [remark(title, text) for title, text in remarks(result)]
    return "\n".join(lines).rstrip()


def remarks(result: Result) -> list[tuple[str, str]]:
    """Return the title and text of each note on what was read, assumed and skipped."""
    return remarks_on(result._table) + [("Skipped", text) for text in result.skipped]
