"""Find the expected cost of one policy on each instance of a shard."""

from stochsched.policies.registry import load_policy
from stochsched.study.scoring import policy_record
from stochsched.workflow.running import Run
from stochsched.workflow.shard import for_each_instance


def main(run: Run) -> None:
    settings = run.recipe.settings
    policy = load_policy(settings["use"])
    for_each_instance(run, lambda drawn, lp: policy_record(policy, drawn, lp, settings))
