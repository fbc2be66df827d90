"""The Gymnasium environment, against Gymnasium's checks and against exact costs."""

import copy
import subprocess
import sys
import warnings
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stochsched as ss
from stochsched import Instance
from stochsched.evaluation.sampling import drawn_times
from stochsched.gym import SchedulingEnv, agent_policy
from tests.support import LAWS, dated_instances, examples, instances

RISKY = {1: 0.9, 21: 0.1}
EXAMPLE = Instance.from_distributions([[RISKY, RISKY], [5, 5]])


def draw(rng):
    return ss.generate("arrivals", machines=2, jobs=5, sample=int(rng.integers(1000)))


def episode(env, act, seed=None):
    observation, _ = env.reset(seed=seed)
    total, done = 0.0, False
    while not done:
        assert env.action_masks()[:-1].any()
        observation, reward, done, cut_short, _ = env.step(act(observation, env.action_masks()))
        assert observation in env.observation_space
        assert not cut_short
        total += reward
    return total


@pytest.mark.parametrize(
    "instance", [EXAMPLE, draw, Instance.from_distributions([stats.weibull_min(2), 1], machines=2)]
)
def test_it_passes_gymnasiums_checks_without_a_warning(instance):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(SchedulingEnv(instance), skip_render_check=True)


@pytest.mark.parametrize(
    "instance",
    [
        EXAMPLE,
        ss.generate("instance4", machines=2, jobs=4, weights="uniform"),
        ss.generate("arrivals", machines=2, jobs=4, distribution="two_point", delta=4),
    ],
)
def test_the_optimal_policy_earns_the_optimum(instance):
    best, env = ss.optimum(instance), SchedulingEnv(instance)
    env.reset(seed=0)
    costs = [-episode(env, lambda *_: env.action_of(best.policy)) for _ in range(1200)]
    assert abs(np.mean(costs) - best.value) < 3.5 * stats.sem(costs)


def arbitrary(observation, mask):
    """Some action that depends on all of the observation, and is often not allowed."""
    return int(observation.round(3) @ np.sqrt(np.arange(len(observation)) + 2) * 7) % len(mask)


@examples(100)
@given(st.one_of(instances(LAWS), dated_instances(LAWS)), st.integers(0, 99))
def test_the_rewards_sum_to_minus_the_cost_of_the_agent_as_a_policy(instance, seed):
    total = episode(SchedulingEnv(instance), arbitrary, seed)
    times = drawn_times(instance.times, np.random.default_rng(seed).random((1, instance.jobs)))[0]
    ends = agent_policy(arbitrary).plan(instance).replay(times, np.random.default_rng(0))
    assert -total == pytest.approx(instance.weights @ ends + instance.before_origin)


def test_an_agent_is_scored_exactly_against_the_optimum():
    env = SchedulingEnv(EXAMPLE)

    def agent(observation, mask):
        parts = env.unpack(observation)
        if parts["unstarted"][0]:
            return 0
        if not parts["running"].any():
            return 1
        return 3 if parts["elapsed"][0] >= 1 else 4

    found = ss.compare(EXAMPLE, [agent_policy(agent), "wsept"], baseline="optimum")
    assert found.ratio.to_dict() == pytest.approx({"agent": 1, "wsept": 8 / 7.2})


def test_nothing_of_a_running_jobs_time_shows():
    instance = Instance.from_means([[5, 5, 5], [5, 5, np.inf]], distribution="lognormal")
    seen = set()
    for seed in range(10):
        env = SchedulingEnv(instance)
        env.reset(seed=seed)
        observation, reward, *_ = env.step(0)
        seen.add((observation.tobytes(), reward, env.action_masks().tobytes()))
    assert len(seen) == 1
    assert env.action_masks().tolist() == [False, False, False, False, True, False, True]
    parts = env.unpack(observation)
    assert (parts["remaining"].tolist(), parts["mean"][1].tolist()) == ([5, 0], [5, 5, 0])


def test_an_action_that_is_not_allowed_is_replaced_and_one_that_is_none_is_refused():
    env = SchedulingEnv(EXAMPLE)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)
    env.reset(seed=0)
    assert env.step(4)[-1] == {"action": 0}
    for action in (5, -1, 0.5):
        with pytest.raises(ss.PolicyError, match="a whole number from 0 to 4"):
            env.step(action)


def test_the_size_is_fixed():
    env = SchedulingEnv(lambda rng: Instance.from_means(np.ones((1, rng.integers(1, 1000)))))
    with pytest.raises(ss.InputError, match="keep to one size"):
        env.reset(seed=1)
    with pytest.raises(ss.InputError, match="takes an Instance"):
        SchedulingEnv(np.ones((2, 2)))


def test_a_copy_plays_on_by_itself_and_a_vector_of_them_runs():
    env = SchedulingEnv(EXAMPLE)
    env.reset(seed=0)
    twin = copy.deepcopy(env)
    assert np.array_equal(twin.step(0)[0], env.step(0)[0])
    several = gymnasium.vector.SyncVectorEnv([partial(SchedulingEnv, draw)] * 2)
    several.reset(seed=0)
    ended = [several.step([m.argmax() for m in several.call("action_masks")])[2] for _ in range(30)]
    assert np.sum(ended) >= 8


def test_without_gymnasium_the_rest_works_and_the_error_names_the_extra():
    code = "import sys; sys.modules['gymnasium'] = None; from stochsched import *; print('fine');"
    done = subprocess.run(
        [sys.executable, "-c", f"{code} import stochsched.gym"], capture_output=True, text=True
    )
    assert done.stdout == "fine\n"
    assert "stochsched[gym]" in done.stderr
