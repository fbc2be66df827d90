"""Solve the time-indexed LP of each instance of a shard."""

from stochsched.bounds.bound import Bound
from stochsched.bounds.lp import lp
from stochsched.bounds.step import suitable_step
from stochsched.instance import Instance
from stochsched.jobs.running import Run, run_job
from stochsched.jobs.shard import for_each_instance
from stochsched.study.batch import bound_record


def main(run: Run) -> None:
    step, solver = run.recipe.settings["step"], run.recipe.settings["solver"]

    def solve(instance: Instance) -> Bound:
        return lp(instance, suitable_step(instance) if step == "auto" else step, solver)

    for_each_instance(run, lambda drawn, _: bound_record(solve(drawn.instance)))


run_job(main)
