"""Find what the policies that round the LP attain over its optimal solutions."""

from stochsched.bounds.step import step_for
from stochsched.paper.witnesses import explore
from stochsched.study.batch import Drawn
from stochsched.workflow.running import Run
from stochsched.workflow.shard import for_each_instance
from stochsched.workflow.store import Record


def main(run: Run) -> None:
    settings = run.recipe.settings

    def work(drawn: Drawn, relaxed: Record) -> dict[str, object]:
        instance, step = drawn.instance, step_for(drawn.instance, settings["step"])
        printed = settings["printed"].get(drawn.name, {})
        return explore(instance, step, relaxed["prices"], settings["solver"], drawn.seed, printed)

    for_each_instance(run, work)
