"""`backtest`: learn from the earlier runs of a log, and be scored on the later ones."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from stochsched.errors import InputError, check_whole
from stochsched.jobs.forecasting.forecast import learn
from stochsched.jobs.forecasting.plain_rule import plain_forecasts
from stochsched.jobs.reading.history import History, read_history
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.labels import Labels
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.solving.api import SEED, solve
from stochsched.jobs.solving.backtest_result import Backtest, Forecasts, Replay, Replayed
from stochsched.model.held_out import HeldOutPart
from stochsched.numerics.arrays import Ints
from stochsched.policies.first_come import first_come
from stochsched.policies.local_search import local_search
from stochsched.policies.replan import replan
from stochsched.wording import count

EARLIER_SHARE = 0.7
FEWEST_RUNS = 10
# These keep a long log's backtest to seconds.
MOST_SCORED = 2000
MOST_REPLAYED = 300
POLICIES = (first_come, local_search, replan)


def backtest(
    log: Any,
    *,
    seed: int = SEED,
    progress: Callable[[str], None] | None = None,
    **reading: Any,
) -> Backtest:
    """Learn from the first 70 % of a log's runs, and score the forecasts on the rest.

    Args:
        log: A log of past runs: a path, a DataFrame, or a list of those.
        seed: The seed of all random draws.
        progress: A function that is called with the name of each stage.
        **reading: The arguments of `solve` that say how to read it, such as `machines`.
    """
    progress = progress or (lambda stage: None)
    check_whole("seed", seed, 0)
    progress("reading")
    options = Options.of(**reading)
    split = _Split(read_history(log, options, "backtest"), options, seed)
    progress("learning")
    forecasts = split.forecasts()
    return Backtest(
        name=split.whole.name,
        unit=split.whole.runs.unit,
        order="date" if split.is_dated else "file",
        earlier=len(split.earlier.runs.time),
        later=len(split.later),
        left_out=split.left_out,
        forecasts=forecasts,
        replay=split.replay(progress),
        read=split.whole.read,
        held_out=split.held_out(),
    )


class _Split:
    """A log, split into the `earlier` runs to learn from and the later runs to score.

    `learnt_from` and `later` are the whole log's rows of those that have a time, in their order.
    """

    def __init__(self, whole: History, options: Options, seed: int) -> None:
        self.whole, self.options, self.seed = whole, options, seed
        runs = whole.runs
        timed = runs.has_time
        if timed.sum() < FEWEST_RUNS:
            raise InputError(
                f"{whole.name}: it has {count(timed.sum(), 'run')} with a time, too few to both "
                f"learn from and score; a backtest needs {FEWEST_RUNS}. Give a longer log."
            )
        self.is_dated = np.isfinite(runs.when[timed]).all() and np.ptp(runs.when[timed]) > 0
        rows = np.argsort(runs.when, kind="stable") if self.is_dated else np.arange(len(timed))
        cut = np.flatnonzero(timed[rows])[round(EARLIER_SHARE * timed.sum())]
        before = np.sort(rows[:cut])
        after = rows[cut:]
        if not (timed & (runs.outcome == Outcome.FINISHED))[before].any():
            raise InputError(
                f"{whole.name}: none of its first {count(cut, 'run')} finished, so there is no "
                "time to learn from. Give a log with finished runs among the earlier ones."
            )
        self.learnt_from, self.later = before[timed[before]], after[timed[after]]
        if not runs.time[self.later].any():
            raise InputError(f"{whole.name}: every later run has a time of 0; check the times.")
        self.earlier = replace(whole, runs=runs.of_rows(before))
        self.left_out = len(after) - len(self.later)

    def learnt(self, rows: Ints, machines: int | dict[str, int] | None) -> JobTable:
        """Estimate a job for each of these runs, from its name, kind and size but not its time."""
        runs = self.whole.runs
        options = replace(self.options, machines=machines)
        kinds = self.earlier.machine_kinds(options)
        today = JobList.of_names(self.whole.name, _names(runs.job, rows), len(kinds))
        today = replace(today, kinds=_names(runs.kind, rows), sizes=runs.size[rows])
        return learn(self.earlier, today, options, self.seed)

    def forecasts(self) -> Forecasts:
        """Forecast each later run on the machine where it ran."""
        runs = self.whole.runs
        number = min(len(self.later), MOST_SCORED)
        rows = self.later[np.arange(number) * len(self.later) // number]
        machines = _names(runs.machine, rows)
        # Every machine of the log counts, also one that only the later runs used.
        kinds = self.whole.machine_kinds(self.options)
        table = self.learnt(rows, 1 if kinds == [""] else dict.fromkeys(kinds, 1))
        assert table.scenarios is not None
        row = [table.machines.index(name) if len(kinds) > 1 else 0 for name in machines]
        job = np.arange(number)
        draws = np.minimum(table.scenarios[:, row, job], table.limit)
        low, high = np.quantile(draws, [0.05, 0.95], axis=0)
        plain = plain_forecasts(runs, self.learnt_from, rows)
        found = Forecasts(
            mean=table.instance.times.mean[row, job],
            low=low,
            high=high,
            plain=plain[0],
            real=runs.time[rows],
            cut_off=runs.outcome[rows] == Outcome.CUT_OFF,
        )
        # The better plain rule is picked afterwards, which can only flatter it.
        return replace(found, plain=min(plain, key=lambda own: found.accuracy(own).typical_factor))

    def held_out(self) -> tuple[HeldOutPart, ...]:
        """Test the whole log as `solve` does, for a job that is as new as its later ones were."""
        job, kinds = self.whole.runs.job, self.whole.machine_kinds(self.options)
        recurring = np.isin(job.codes[self.later], job.codes[self.learnt_from]).mean() >= 0.5
        name = job.at(self.later[0]) if recurring else ""
        today = JobList.of_names(self.whole.name, [name], len(kinds))
        return learn(self.whole, today, self.options, self.seed).held_out

    def later_jobs(self, kinds: list[str]) -> list[dict[str, int]]:
        """Each later job's run on each of these machines that it has one on.

        A job that ran again on a machine, or with another size, is another job.
        """
        runs = self.whole.runs
        rows = self.later
        sizes = np.nan_to_num(runs.size[rows], nan=-1).tolist()
        columns = (_names(labels, rows) for labels in (runs.machine, runs.job, runs.kind))
        before: Counter[object] = Counter()
        jobs: dict[object, dict[str, int]] = defaultdict(dict)
        for row, machine, *name in zip(rows.tolist(), *columns, sizes, strict=True):
            if machine in kinds:
                jobs[*name, before[*name, machine]][machine] = row
                before[*name, machine] += 1
        return list(jobs.values())

    def replay(self, progress: Callable[[str], None]) -> Replay:
        """Plan the later jobs with a time on every machine as one batch, and replay the plans."""
        kinds = self.whole.machine_kinds(self.options)
        names, copies = self.whole.machine_copies(self.options)
        used = {kind: number for kind, number in zip(kinds, copies, strict=True) if number}
        later = self.later_jobs(list(used))
        known = [job for job in later if len(job) == len(used)]
        batch = known[:MOST_REPLAYED]
        if len(batch) < 2:
            return Replay(len(later), len(known), 0, len(names), 0, {})
        machines = len(names) if kinds == [""] else used
        # The earlier runs alone decide the order of the machines in the plan.
        learnt_kinds = self.earlier.machine_kinds(replace(self.options, machines=machines))
        in_order = [kind for kind in learnt_kinds if kind in used]
        rows = np.array([[job[kind] for job in batch] for kind in in_order])
        table = self.learnt(rows[0], machines)
        times = self.whole.runs.time[rows].repeat([used[kind] for kind in in_order], axis=0)

        policies = [policy for policy in POLICIES if policy.traits.affordable(table.instance)]
        result = solve(table, policies=policies, bound="fluid", seed=self.seed, progress=progress)
        replayed = {}
        for name, policy in result.policies.items():
            plan = result._scored[name].plan
            assert plan is not None
            assert policy.low is not None
            assert policy.high is not None
            real = float(plan.replay(times, np.random.default_rng(self.seed)).sum())
            replayed[name] = Replayed(policy.value, policy.low, policy.high, real)
        cut_off = int(np.count_nonzero(self.whole.runs.outcome[rows] == Outcome.CUT_OFF))
        return Replay(len(later), len(known), len(batch), len(names), cut_off, replayed)


def _names(labels: Labels | None, rows: Ints) -> list[str]:
    """Return the label of each row. Without such a column, each is empty."""
    if labels is None:
        return [""] * len(rows)
    return list(map(labels.at, rows.tolist()))
