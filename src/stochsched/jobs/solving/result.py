"""What `solve` returns."""

import math
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.evaluation.plan import Plan, Schedule
from stochsched.evaluation.sampling import Sampling
from stochsched.jobs.forecasting import trust
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.solving.timetable import Timetable, timetable
from stochsched.model.estimate import Estimate
from stochsched.numerics.arrays import TIE, Floats
from stochsched.planning.bounding import BestBound
from stochsched.policies import effort
from stochsched.policies.applying import apply_policy
from stochsched.policies.first_come import first_come
from stochsched.policies.replan import replan
from stochsched.writing.numbers import listing

if TYPE_CHECKING:
    import pandas as pd

SIGMAS = 3
BASELINE = first_come.name


class Scored(NamedTuple):
    """One policy's outcome on the instance's clock. The plan serves only the command's report."""

    estimate: Estimate
    schedule: Schedule | None
    sampling: Sampling
    randomised: bool
    plan: Plan | None
    makespan: Estimate | None = None
    # Under a history, the cost in each scenario.
    costs: Floats | None = None

    @classmethod
    def of(cls, table: JobTable, plan: Plan, sampling: Sampling, randomised: bool) -> "Scored":
        """Evaluate a plan: its cost, its last end, and under a history the range of its cost."""
        cost, makespan = plan.cost_and_makespan(sampling)
        schedule = plan.schedule(exact=cost.kind == "exact")
        costs = None if table.scenarios is None else _scenario_costs(table, plan, sampling)
        return cls(cost, schedule, sampling, randomised, plan, makespan, costs)


def _scenario_costs(table: JobTable, plan: Plan, sampling: Sampling) -> Floats:
    """Replay a plan on each scenario. None costs more than if every job reached the time limit."""
    assert table.scenarios is not None
    choices, mean = sampling.choices(), table.instance.times.mean

    def cost(times: Floats) -> float:
        return float(plan.instance.weights @ plan.replay(times, choices))

    costs = np.array([cost(times) for times in table.scenarios[: effort.scenarios_for(plan)]])
    # A time in today's list is the user's word, also beyond the limit.
    if table.limit < np.inf and (mean[np.isfinite(mean)] <= table.limit).all():
        return np.minimum(costs, cost(np.maximum(mean, table.limit)))
    return costs


@dataclass(frozen=True)
class LowerBound:
    """A value that no policy's expected cost is below.

    `method` names the bound, such as price or lp. With release dates it may also be alone or
    undated, and `flow_time` is the value less Σ w r. `step` is the LP's time step. A statistical
    bound holds with the chance `confidence`. An optimum that is integrated numerically was lowered
    by the part `error` of the flow time. `own` is True for a user's bound, which is not certified.
    """

    value: float
    method: str
    step: float | None = None
    flow_time: float | None = None
    confidence: float | None = None
    error: float | None = None
    own: bool | None = None


@dataclass(frozen=True)
class PolicyResult:
    """One policy's expected cost.

    `gap` is value/bound − 1. `schedule` lists each machine's jobs, if they are fixed.

    `flag` says why a simulated value and its error are not to be trusted, if they are not. With
    release dates, `flow_time` is the value less Σ w r, and `flow_gap` the gap in that.

    `makespan` is the expected end of the last job. Under a history, today's cost lies from `low` to
    `high` with a chance of 90 %.
    """

    value: float
    stderr: float
    kind: str
    gap: float
    schedule: dict[str, list[str]] | None
    flag: str | None = None
    flow_time: float | None = None
    flow_gap: float | None = None
    makespan: float | None = None
    makespan_stderr: float | None = None
    low: float | None = None
    high: float | None = None

    @classmethod
    def of(cls, table: JobTable, bound: float, scored: Scored) -> "PolicyResult":
        """Put a score in the user's terms. `bound` is the lower bound on the instance's clock."""
        instance, found = table.instance, scored.estimate
        flag = found.flag
        if found.runs and found.value + SIGMAS * found.stderr < bound * (1 - TIE):
            flag = "it lies below the lower bound"
        value = found.value + instance.before_origin
        gap = value / (bound + instance.before_origin) - 1
        flow_time = flow_gap = None
        if instance.dated:
            flow_time = found.value - instance.before_arrival
            if (least := bound - instance.before_arrival) > 0:
                flow_gap = (found.value - bound) / least
        schedule = None
        if scored.schedule:
            queues = zip(table.machines, scored.schedule.queues(instance.machines), strict=True)
            schedule = {name: [table.jobs[j] for j in queue.tolist()] for name, queue in queues}
        policy = cls(value, found.stderr, found.kind, gap, schedule, flag, flow_time, flow_gap)
        if scored.makespan:
            end = float(instance.clock.shown(scored.makespan.value))
            policy = replace(policy, makespan=end, makespan_stderr=scored.makespan.stderr)
        if scored.costs is not None:
            # By this method a further scenario falls inside with a chance of 90 %, however few.
            ends = np.quantile(scored.costs, [0.05, 0.95], method="weibull")
            low, high = (ends + instance.before_origin).tolist()
            policy = replace(policy, low=low, high=high)
        return policy

    def leads(self, other: "PolicyResult") -> bool:
        """Whether it costs less than the other, by more than the noise.

        Taking the two as independent overstates that noise.
        """
        noise = SIGMAS * math.hypot(self.stderr, other.stderr)
        ours, theirs = self.flow_time or self.value, other.flow_time or other.value
        return ours * (1 + TIE) + noise < theirs


@dataclass(frozen=True)
class Result:
    """The lower bound, each policy's expected cost, and what was assumed and skipped."""

    lower_bound: LowerBound
    policies: dict[str, PolicyResult]
    assumed: list[str]
    skipped: list[str]
    _table: JobTable = field(repr=False)
    _scored: dict[str, Scored] = field(repr=False, compare=False)

    @classmethod
    def of(
        cls, table: JobTable, bound: BestBound, scored: dict[str, Scored], skipped: list[str]
    ) -> "Result":
        """Gather the bound and the scores, with the first release date put back in them."""
        instance = table.instance
        flow_time = bound.value - instance.before_arrival if instance.dated else None
        value = bound.value + instance.before_origin
        lower = LowerBound(
            value,
            bound.method,
            bound.step,
            flow_time,
            bound.confidence,
            bound.error,
            bound.own or None,
        )
        policies = {
            name: PolicyResult.of(table, bound.value, each) for name, each in scored.items()
        }
        return cls(lower, policies, [*table.assumed, *table.read], skipped, table, scored)

    def __str__(self) -> str:
        return "\n".join([self._headline(), self.to_frame().to_string(), *self._remarks()])

    def _repr_html_(self) -> str:
        """Show it in a notebook."""
        first, *rest = (f"<p>{escape(text)}</p>" for text in [self._headline(), *self._remarks()])
        return "".join([first, self.to_frame().to_html(), *rest])

    def _headline(self) -> str:
        bound = self.lower_bound
        origin = f"your bound {bound.method}, not certified" if bound.own else bound.method
        if bound.confidence:
            origin += f" at {100 * bound.confidence:g} % confidence"
        return f"The best policy is {self.best}. The lower bound is {bound.value:.6g}, by {origin}."

    def _remarks(self) -> list[str]:
        flags = [f"Do not trust {n}, as {p.flag}." for n, p in self.policies.items() if p.flag]
        return [*flags, *self.warnings, *self.assumed, *(f"Skipped: {s}" for s in self.skipped)]

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the plans, which may hold a user's function that does not pickle."""
        bare = {name: each._replace(plan=None) for name, each in self._scored.items()}
        return vars(self) | {"_scored": bare}

    @property
    def unit(self) -> str | None:
        """The unit of time, if the table shows it."""
        return self._table.unit

    @property
    def given_the_estimates(self) -> bool:
        """Whether the laws were estimated from a history, so that no value is exact beyond them."""
        return self._table.scenarios is not None

    @property
    def warnings(self) -> list[str]:
        """Under a history, sentences on what its later runs say against these forecasts."""
        parts = self._table.held_out
        doubted = {side: own for side, own in trust.verdicts(parts).items() if not own.trusted}
        sentences = []
        if doubted:
            sides = " or ".join(f"the {side}" for side in doubted)
            reasons = "; ".join(own.reason for own in doubted.values())
            sentences.append(
                f"This log does not predict itself, so do not trust {sides}. In "
                f"{trust.basis(parts)}, {reasons}."
            )
        if losses := self._losses_of_a_fixed_plan():
            sentences.append(
                f"A fixed schedule risks losing to {BASELINE} here, as a job that runs long blocks "
                f"its queue. It did so {listing(losses)}. Prefer {replan.name}, which decides as "
                'machines fall free. So do "stochsched run" and "stochsched next".'
            )
        return sentences

    def _losses_of_a_fixed_plan(self) -> list[str]:
        """Say where a fixed plan lost to the baseline: in the log, or in 5 % of the scenarios."""
        instance, parts, static = self._table.instance, self._table.held_out, self.best_static
        if instance.machines == 1 or not static:
            return []
        losses = []
        if instance.identical and (lost := trust.lost_by_a_fixed_plan(parts, instance.machines)):
            losses.append(f"in {lost} of {len(parts)} later parts of the log")
        ours = self._scored[static].costs
        theirs = self._scored[BASELINE].costs if BASELINE in self._scored else None
        if ours is not None and theirs is not None:
            both = min(len(ours), len(theirs))
            arrival = instance.before_arrival
            share = np.mean(ours[:both] - arrival > trust.LOST * (theirs[:both] - arrival))
            if share >= 0.05:
                losses.append(f"in {100 * share:.0f} % of the draws of today's times")
        return losses

    @cached_property
    def _baseline(self) -> PolicyResult | None:
        """What the saving is measured against. If it was not asked for, it is scored aside."""
        if BASELINE in self.policies:
            return self.policies[BASELINE]
        table = replace(self._table, scenarios=None)
        instance = table.instance
        if instance.times.mean.size > effort.BASELINE_PAIRS:
            return None
        seed = self._scored[self.best].sampling.seed
        plan = apply_policy(first_come, instance, Sampling(seed), {})
        scored = Scored.of(table, plan, effort.sampling_for(plan, seed), randomised=False)
        flow = self.lower_bound.flow_time
        bound = self.lower_bound.value if flow is None else flow + instance.before_arrival
        return PolicyResult.of(table, bound, scored)

    @property
    def jobs(self) -> int:
        """The number of jobs."""
        return len(self._table.jobs)

    @property
    def machines(self) -> int:
        """The number of machines."""
        return len(self._table.machines)

    @property
    def best(self) -> str:
        """The policy of least cost. Within the noise, an exact and fixed one comes first."""
        return self._least(list(self.policies))

    @property
    def best_static(self) -> str | None:
        """The best policy that has a schedule."""
        static = [name for name, policy in self.policies.items() if policy.schedule is not None]
        return self._least(static) if static else None

    def _least(self, names: list[str]) -> str:
        def preference(name: str) -> tuple[bool, bool, float]:
            policy = self.policies[name]
            loose = policy.schedule is None or self._scored[name].randomised
            exact = policy.kind == "exact"
            return not exact, loose, 0 if exact else round(policy.flow_gap or policy.gap, 9)

        return min(self._unbeaten(names), key=preference)

    def _unbeaten(self, names: list[str]) -> list[str]:
        """Name the policies that no other leads. Flagged ones count only if all are flagged."""
        trusted = {n: self.policies[n] for n in names if not self.policies[n].flag}
        trusted = trusted or {name: self.policies[name] for name in names}
        return [n for n, own in trusted.items() if not any(p.leads(own) for p in trusted.values())]

    def to_frame(self) -> "pd.DataFrame":
        """Return one row a policy. Release dates add the flow time, and a history the range."""
        import pandas as pd

        columns = ["value", "stderr", "kind", "gap"]
        if self.lower_bound.flow_time is not None:
            columns += ["flow_time", "flow_gap"]
        columns += ["makespan", "low", "high"] if self.given_the_estimates else ["makespan"]
        rows = [[name, *(getattr(p, c) for c in columns)] for name, p in self.policies.items()]
        return pd.DataFrame(rows, columns=["policy", *columns]).set_index("policy")

    def schedule(self) -> "pd.DataFrame":
        """Return the best static plan, one row a job."""
        import pandas as pd

        table = best_timetable(self)
        return pd.DataFrame(table.cells, columns=table.columns)

    def to_dict(self) -> dict[str, Any]:
        """Return what `stochsched solve --json` prints."""
        return {
            "jobs": self.jobs,
            "machines": self.machines,
            "unit": self.unit,
            "best": self.best,
            "best_static": self.best_static,
            "lower_bound": _given(asdict(self.lower_bound)),
            "policies": {name: _given(vars(policy)) for name, policy in self.policies.items()},
            "assumed": self.assumed,
            "skipped": self.skipped,
        } | (
            {"given_the_estimates": True, "warnings": self.warnings}
            if self.given_the_estimates
            else {}
        )


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def best_timetable(result: Result) -> Timetable:
    """Return the expected starts and ends of the best fixed schedule."""
    best = result._scored.get(result.best_static or "")
    if best is None or best.schedule is None:
        raise InputError("none of these policies gives a fixed schedule; add local_search.")
    return timetable(result._table, best.schedule, best.sampling)
