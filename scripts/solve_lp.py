"""Solve the time-indexed LP of each instance of a shard."""

from stochsched.bounds.bound import Bound
from stochsched.bounds.lp import lp
from stochsched.bounds.step import step_for
from stochsched.model.instance import Instance
from stochsched.study.results.batch import bound_record
from stochsched.study.workflow.running import Run
from stochsched.study.workflow.shard import for_each_instance


def main(run: Run) -> None:
    step, solver = run.recipe.settings["step"], run.recipe.settings["solver"]

    def solve(instance: Instance) -> Bound:
        return lp(instance, step_for(instance, step), solver)

    for_each_instance(run, lambda drawn, _: bound_record(solve(drawn.instance)))
