"""Compute the price bound, the fluid bound or the exact optimum of each instance of a shard."""

from importlib import import_module

from stochsched.study.batch import bound_record
from stochsched.workflow.running import Run
from stochsched.workflow.shard import for_each_instance


def main(run: Run) -> None:
    name = run.recipe.settings["use"]
    bound = getattr(import_module(f"stochsched.bounds.{name}"), name)
    for_each_instance(run, lambda drawn, _: bound_record(bound(drawn.instance)))
