"""A Gymnasium environment, and the way from a trained agent back to a policy.

It needs the extra `gym`. docs/research/gym.md describes it.
"""

try:
    import gymnasium  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'stochsched.gym needs Gymnasium; install it with pip install "gymnasium>=1.0", or install '
        'stochsched with its extra, as "stochsched[gym]".',
        name="gymnasium",
    ) from error

from stochsched.gym.agents import agent_policy
from stochsched.gym.environment import SchedulingEnv

__all__ = ["SchedulingEnv", "agent_policy"]
