"""Find what the policies that round the LP attain over its optimal solutions."""

from stochsched.bounds.step import step_for
from stochsched.study.paper.witnesses import explore
from stochsched.study.results.batch import Drawn
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.shard import for_each_instance
from stochsched.study.workflow.store import StoredRecord


def main(run: ScriptRun) -> None:
    settings = run.recipe.settings

    def work(drawn: Drawn, relaxed: StoredRecord) -> dict[str, object]:
        instance = drawn.instance
        step = step_for(instance, settings["step"])
        printed = settings["printed"].get(drawn.name, {})
        return explore(instance, step, relaxed["prices"], settings["solver"], drawn.seed, printed)

    for_each_instance(run, work)
