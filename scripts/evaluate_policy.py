"""Find the expected cost of one policy on each instance of a shard."""

from stochsched.jobs.running import Run, run_job
from stochsched.jobs.shard import for_each_instance
from stochsched.policies.registry import load_policy
from stochsched.study.scoring import policy_record


def main(run: Run) -> None:
    settings = run.recipe.settings
    policy = load_policy(settings["use"])
    for_each_instance(run, lambda drawn, share: policy_record(policy, drawn, share, settings))


run_job(main)
