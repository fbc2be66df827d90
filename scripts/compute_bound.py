"""Compute a bound that needs no LP solver, or the exact optimum, on each instance of a shard."""

from stochsched.study.workflow.bounding import bound_each_instance
from stochsched.study.workflow.running import ScriptRun


def main(run: ScriptRun) -> None:
    bound_each_instance(run)
