"""Which policies run if the user names none, and how much work each gets.

It follows from the size alone and never from a clock, so an instance always gives the same answer.
"""

import os

from stochsched.evaluation.plan import Plan
from stochsched.evaluation.sampling import Sampling
from stochsched.model.instance import Instance
from stochsched.policies.kinds import Policy
from stochsched.policies.registry import built_in

FEWEST_RUNS = 10
MIN_RUNS, MAX_RUNS = 20, 2000
MAX_SCENARIOS = 400
# Up to so many pairs, the baseline is scored also if it was not asked for.
BASELINE_PAIRS = 1_000_000


def cores() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def runs_for(plan: Plan) -> int:
    """Return how many simulation runs of a plan take a few seconds."""
    return max(min(int(plan.affordable_runs()), MAX_RUNS), MIN_RUNS)


def sampling_for(plan: Plan, seed: int, runs: int | None = None) -> Sampling:
    """Return how to simulate a plan: on all cores, and by default for a few seconds."""
    return Sampling(seed, runs or runs_for(plan), cores=cores())


def scenarios_for(plan: Plan) -> int:
    """Return on how many draws of all times a plan is replayed, for the range of its cost."""
    return min(runs_for(plan), MAX_SCENARIOS)


def needs_starts(policy: Policy, instance: Instance) -> bool:
    """Whether a policy draws from a relaxation's starts, as some do with release dates."""
    return instance.dates is not None and "lp_starts" in policy.parameters


def default_policies(instance: Instance, has_starts: bool) -> tuple[list[str], list[str]]:
    """Name the policies that suit an instance, with a note on each that is left out."""
    chosen, skipped = [], []
    for name, policy in built_in().items():
        traits = policy.traits
        if not traits.runs_by_default(instance):
            continue
        if not policy.handles(instance):
            needs = "all jobs at once" if traits.dates == "none" else "one release date a job"
            skipped.append(f"{name}, which needs {needs}.")
        elif needs_starts(policy, instance) and not has_starts:
            skipped.append(f"{name}, which needs the LP here; --policy {name} runs it.")
        elif traits.needs_variation and instance.deterministic and not instance.dated:
            skipped.append(f"{name}, since fixed times leave nothing to adapt to.")
        elif not traits.affordable(instance):
            skipped.append(f"{name}, which is slow at this size; --policy {name} runs it.")
        else:
            chosen.append(name)
    return chosen, skipped
