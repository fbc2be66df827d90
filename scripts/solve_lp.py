"""Solve the time-indexed LP of each instance of a shard."""

from stochsched.bounds.lp import lp
from stochsched.jobs.running import Run, run_job
from stochsched.jobs.shard import for_each_instance
from stochsched.study.batch import bound_record


def main(run: Run) -> None:
    step, solver = run.recipe.settings["step"], run.recipe.settings["solver"]
    for_each_instance(run, lambda drawn, _: bound_record(lp(drawn.instance, step, solver)))


run_job(main)
