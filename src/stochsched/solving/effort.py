"""How much work each policy gets.

It follows from the size alone and never from a clock, so a table always gives the same answer.
"""

from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.plan import Plan
from stochsched.model.instance import Instance

FEWEST_RUNS = 10
MIN_RUNS, MAX_RUNS = 20, 500
QUICK_RUNS = 2000
LOCAL_SEARCH_JOBS = 200_000
ANNEALING_JOBS = 2000


def affordable_runs(instance: Instance, seconds: float = 3.0) -> int:
    """Simulation runs of a policy that re-plans at every completion, in roughly this time."""
    jobs, machines = instance.jobs, instance.machines
    one_run = jobs * (1e-4 + 3e-9 * jobs**2 + 1e-8 * jobs * machines + 2e-6 * machines)
    return min(int(seconds / one_run), MAX_RUNS)


def runs_for(instance: Instance, plan: Plan) -> int:
    if isinstance(plan, AdaptivePlan):
        return max(affordable_runs(instance), MIN_RUNS)
    return max(min(QUICK_RUNS, 20_000_000 // instance.jobs), MIN_RUNS)


def annealing_trials(instance: Instance) -> int:
    jobs = instance.jobs
    return (
        min(2000 * jobs**2, 10_000_000) if jobs <= ANNEALING_JOBS and instance.machines > 1 else 0
    )


def default_policies(instance: Instance) -> tuple[list[str], list[str]]:
    """The policies that suit an instance, and a sentence on each that is left out."""
    names, skipped = ["greedy", "assign", "derandomized"], []
    if instance.jobs <= LOCAL_SEARCH_JOBS:
        names.append("local_search")
    else:
        skipped.append("local_search, which is slow at this size; --policy local_search runs it.")
    if instance.identical:
        names.append("wsept")
    if instance.deterministic:
        skipped.append("replan, since fixed times leave nothing to adapt to.")
    elif affordable_runs(instance) >= MIN_RUNS:
        names.append("replan")
    else:
        skipped.append("replan, which is slow to simulate at this size; --policy replan runs it.")
    return names, skipped
