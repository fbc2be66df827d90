"""What `solve` returns."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stochsched.errors import InputError
from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.estimate import Estimate
from stochsched.model.instance import SMALLEST
from stochsched.numerics.arrays import TIE
from stochsched.reading.job_table import JobTable

if TYPE_CHECKING:
    import pandas as pd

SCHEDULE_COLUMNS = ("job", "machine", "position", "expected_start", "expected_end")
SIGMAS = 3


@dataclass(frozen=True)
class LowerBound:
    """`method` is price, lp, fluid or optimum; `step` is the LP's time step.

    With release dates it may be alone, and `flow_time` is the value less Σ w r.
    """

    value: float
    method: str
    step: float | None = None
    flow_time: float | None = None


@dataclass(frozen=True)
class PolicyResult:
    """`gap` is value/bound − 1. `schedule` lists each machine's jobs, if they are fixed.

    `flag` says why a simulated value and its error are not to be trusted, if they are not. With
    release dates, `flow_time` is the value less Σ w r, and `flow_gap` the gap in that.
    """

    value: float
    stderr: float
    kind: str
    gap: float
    schedule: dict[str, list[str]] | None
    flag: str | None = None
    flow_time: float | None = None
    flow_gap: float | None = None

    @classmethod
    def of(
        cls, found: Estimate, bound: LowerBound, schedule: dict[str, list[str]] | None
    ) -> "PolicyResult":
        flag = "a few runs decide its error" if found.flagged else None
        if found.runs and found.value + SIGMAS * found.stderr < bound.value * (1 - TIE):
            flag = "it lies below the lower bound"
        gap = found.value / bound.value - 1
        flow: tuple[float | None, float | None] = None, None
        if bound.flow_time is not None:
            excess = found.value - bound.value
            flow = bound.flow_time + excess, excess / bound.flow_time if bound.flow_time else None
        return cls(found.value, found.stderr, found.kind, gap, schedule, flag, *flow)

    def leads(self, other: "PolicyResult") -> bool:
        """By more than the noise. Taking the two as independent overstates that."""
        noise = SIGMAS * math.hypot(self.stderr, other.stderr)
        rounding = TIE * (self.flow_time or self.value) + 1e-14 * self.value
        return self.value + noise + rounding < other.value


@dataclass(frozen=True)
class Result:
    """The lower bound, each policy's expected cost, and what was assumed and skipped."""

    lower_bound: LowerBound
    policies: dict[str, PolicyResult]
    assumed: list[str]
    skipped: list[str]
    _table: JobTable = field(repr=False)
    _plans: dict[str, tuple[Plan, Sampling]] = field(repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Other plans hold the user's functions, and serve only the command's report."""
        fixed = {name: p for name, p in self._plans.items() if isinstance(p[0], SequencePlan)}
        return vars(self) | {"_plans": fixed}

    @property
    def _fixed(self) -> Plan | None:
        return self._plans.get(self.best_static or "", (None,))[0]

    @property
    def unit(self) -> str | None:
        """The unit of time, if the table shows it."""
        return self._table.unit

    @property
    def jobs(self) -> int:
        return len(self._table.jobs)

    @property
    def machines(self) -> int:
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
            loose = policy.schedule is None or name == "assign"
            exact = policy.kind == "exact"
            return not exact, loose, 0 if exact else round(policy.gap, 9)

        return min(self._unbeaten(names), key=preference)

    def _unbeaten(self, names: list[str]) -> list[str]:
        trusted = {n: self.policies[n] for n in names if not self.policies[n].flag}
        trusted = trusted or {name: self.policies[name] for name in names}
        return [n for n, own in trusted.items() if not any(p.leads(own) for p in trusted.values())]

    def to_frame(self) -> "pd.DataFrame":
        """One row a policy: value, stderr, kind and gap, and with release dates the flow time."""
        import pandas as pd

        columns = ["value", "stderr", "kind", "gap"]
        columns += ["flow_time", "flow_gap"] * (self.lower_bound.flow_time is not None)
        rows = [[name, *(getattr(p, c) for c in columns)] for name, p in self.policies.items()]
        return pd.DataFrame(rows, columns=["policy", *columns]).set_index("policy")

    def schedule(self) -> "pd.DataFrame":
        """The best static plan, one row a job."""
        import pandas as pd

        return pd.DataFrame(schedule_rows(self), columns=schedule_columns(self))

    def to_dict(self) -> dict[str, Any]:
        """What `stochsched solve --json` prints."""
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
        }


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def schedule_columns(result: Result) -> tuple[str, ...]:
    dated = isinstance(result._fixed, SequencePlan)
    return SCHEDULE_COLUMNS + ("release", "not_before") * dated


def schedule_rows(result: Result) -> list[tuple[Any, ...]]:
    if result.best_static is None:
        raise InputError("none of these policies gives a fixed schedule; add local_search.")
    table, rows = result._table, list[tuple[Any, ...]]()
    if isinstance(plan := result._fixed, SequencePlan):
        starts = plan.expected_starts(result._plans[result.best_static][1])
        ends, instance = starts + plan.mean * (plan.mean > SMALLEST), table.instance
        for i, jobs in enumerate(plan.queues):
            times = np.transpose(
                [row[jobs] for row in (starts, ends, instance.release[i], plan.holds)]
            ).tolist()
            rows += [
                (table.jobs[j], table.machines[i], k + 1, *times[k]) for k, j in enumerate(jobs)
            ]
        return rows
    number = {name: job for job, name in enumerate(table.jobs)}
    schedule = result.policies[result.best_static].schedule or {}
    for i, (machine, names) in enumerate(schedule.items()):
        times = table.instance.mean[i, [number[name] for name in names]]
        clock = [0.0, *np.cumsum(times * (times > SMALLEST)).tolist()]
        rows += [(name, machine, k + 1, clock[k], clock[k + 1]) for k, name in enumerate(names)]
    return rows
