"""Compute a bound other than the LP, or the exact optimum, of each instance of a shard."""

from importlib import import_module

from stochsched.bounds.bound import Bound, Draws
from stochsched.study.results.batch import Drawn, bound_record
from stochsched.study.workflow.running import Run
from stochsched.study.workflow.shard import for_each_instance


def main(run: Run) -> None:
    settings = run.recipe.settings
    bound = getattr(import_module(f"stochsched.bounds.{settings['use']}"), settings["use"])

    def compute(drawn: Drawn) -> Bound:
        if "draws" in settings:
            return bound(drawn.instance, Draws(drawn.seed, settings["draws"]))
        return bound(drawn.instance)

    for_each_instance(run, lambda drawn, _: bound_record(compute(drawn)))
