"""Compute a bound that needs an LP solver, on each instance of a shard."""

from stochsched.study.workflow.bounding import bound_each_instance
from stochsched.study.workflow.running import ScriptRun


def main(run: ScriptRun) -> None:
    bound_each_instance(run)
