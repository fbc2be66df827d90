"""How much work each policy gets.

It follows from the size alone and never from a clock, so a table always gives the same answer.
"""

import os

from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.plan import Plan
from stochsched.model.instance import Instance
from stochsched.policies.planner_runs import PlannerPlan

FEWEST_RUNS = 10
MIN_RUNS, PYTHON_RUNS, MAX_RUNS = 20, 500, 2000
LOCAL_SEARCH_JOBS = 200_000
ANNEALING_JOBS = 2000
# Seconds of one core for one run.
SLOWEST_REPLAN = 0.6


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _replan_seconds(instance: Instance) -> float:
    times, jobs = instance.times, instance.jobs
    drawing = 0 if times.alike else times.mean.size * (2e-6 if "gamma" in times.laws else 1e-7)
    # Of jobs that arrive over time, few wait at once.
    crowd = jobs if instance.dates is None else jobs / 10
    return drawing + jobs * (8e-6 + 1e-6 * instance.machines + 1e-8 * crowd)


def runs_for(instance: Instance, plan: Plan) -> int:
    jobs, machines = instance.jobs, instance.machines
    if isinstance(plan, AdaptivePlan):
        one_run = jobs * (1e-4 + 3e-9 * jobs**2 + 1e-8 * jobs * machines + 2e-6 * machines)
        runs = min(3 / one_run, PYTHON_RUNS)
    elif isinstance(plan, PlannerPlan):
        runs = min(max(jobs * machines / 5000, 1), 24) / _replan_seconds(instance)
    elif instance.dates is not None:
        runs = 2_000_000 / jobs / (1 + machines / 20)
    else:
        runs = 20_000_000 / jobs
    return max(min(int(runs), MAX_RUNS), MIN_RUNS)


def annealing_trials(instance: Instance) -> int:
    jobs = instance.jobs
    return (
        min(2000 * jobs**2, 10_000_000) if jobs <= ANNEALING_JOBS and instance.machines > 1 else 0
    )


def default_policies(instance: Instance, has_starts: bool) -> tuple[list[str], list[str]]:
    """The policies that suit an instance, and a sentence on each that is left out."""
    names, skipped = ["greedy", "assign", "derandomized"], []
    dated = instance.dates is not None
    if instance.dates is not None:
        names = ["greedy_time", "greedy_time_nowait"]
        if len(instance.dates) == 1:
            names += ["alpha_point", "alpha_point_nowait"]
        else:
            skipped.append("alpha_point, which needs one release date a job.")
        if has_starts:
            names.append("assign")
        else:
            skipped.append("assign, which needs the LP here; --policy assign runs it.")
    if instance.jobs <= LOCAL_SEARCH_JOBS:
        names.append("local_search")
    else:
        skipped.append("local_search, which is slow at this size; --policy local_search runs it.")
    if instance.identical or dated:
        names.append("wsept")
    if instance.deterministic and not dated:
        skipped.append("replan, since fixed times leave nothing to adapt to.")
    elif _replan_seconds(instance) <= SLOWEST_REPLAN * (
        20 if instance.deterministic else 1 + dated
    ):
        names.append("replan")
    else:
        skipped.append("replan, which is slow to simulate at this size; --policy replan runs it.")
    return names, skipped
