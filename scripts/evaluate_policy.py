"""Find the expected cost of one policy on each instance of a shard."""

from importlib import import_module

from stochsched.policies.registry import load_policy
from stochsched.study.results.scoring import policy_record
from stochsched.study.workflow.running import ScriptRun
from stochsched.study.workflow.shard import for_each_instance


def main(run: ScriptRun) -> None:
    settings = run.recipe.settings
    policy = load_policy(settings["use"])
    if settings.get("estimates"):
        # By name, so that no other policy's job loads the learning code or reruns for it.
        history_record = import_module("stochsched.study.results.history").history_record
        for_each_instance(run, lambda drawn, _: history_record(policy, drawn, settings))
    else:
        for_each_instance(
            run, lambda drawn, relaxed: policy_record(policy, drawn, relaxed, settings)
        )
