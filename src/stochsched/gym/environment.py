"""The event loop as a Gymnasium environment."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from stochsched.api.arguments import check_instance
from stochsched.errors import InputError
from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.event_loop import IDLE, must_look, new_shop, next_event, open_shop, start
from stochsched.evaluation.sampling import drawn_factors
from stochsched.evaluation.state import RunHistory, State, checked_starts
from stochsched.gym.observing import Moment, Observer, observation_size, parts_of, taken
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Bools, Floats
from stochsched.policies.kinds.adaptive import AdaptivePolicy

# No entry of an observation can reach this.
LARGEST_ENTRY = 1e100


class SchedulingEnv(gymnasium.Env):
    """An episode is one run of all jobs, and its rewards add up to minus its cost.

    Action `i * jobs + j` starts job j on machine i, and the last action waits for the next event.
    The agent is asked as a watchful policy is, whenever some job can start. `action_masks()` tells
    which actions are allowed. Any other is replaced by the first that is, and `info["action"]` says
    which was taken. `unpack` names the parts of an observation.

    Args:
        instance: An Instance, or a function that draws one from a numpy generator for each episode.
            They must all have the same size.
    """

    def __init__(self, instance: Instance | Callable[[np.random.Generator], Instance]) -> None:
        self._draw = instance if callable(instance) else None
        first = instance(np.random.default_rng(0)) if callable(instance) else instance
        check_instance("SchedulingEnv", first)
        self._size = first.machines, first.jobs
        self._use(first)
        self._mask: Bools | None = None
        self.action_space = spaces.Discrete(first.machines * first.jobs + 1)
        shape = (observation_size(*self._size),)
        self.observation_space = spaces.Box(0.0, LARGEST_ENTRY, shape, np.float64)

    @property
    def instance(self) -> Instance:
        """The instance of the present episode."""
        return self._observer.instance

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        """Begin an episode, and return its first observation and an info.

        Args:
            seed: The seed of this and the following episodes.
            options: Not used.
        """
        super().reset(seed=seed)
        if self._draw:
            self._use(self._draw(self.np_random))
        instance = self.instance
        uniforms = self.np_random.random((1, instance.jobs))
        self._factors = drawn_factors(instance.times, uniforms)[0]
        self._unstarted = np.ones(instance.jobs, bool)
        self._owed = instance.before_origin
        open_shop(self._shop)
        self._advance()
        return self._observer.observation(self._moment()), {}

    def step(self, action: Any) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        """Take an action, and move on to the next moment at which a job can start.

        The reward is minus the time that passes, times the weight of the jobs that have not ended.
        The last start ends the episode, and its reward covers all the rest.

        Args:
            action: A whole number, as `action_masks()` counts them.
        """
        shop = self._shop
        action = taken(action, self._allowed())
        if action == self._observer.wait:
            self._advance()
        else:
            self._start(*divmod(action, self._size[1]))
        reward, self._owed = -self._owed, 0.0
        observation = self._observer.observation(self._moment())
        return observation, reward, not shop.unstarted[0], False, {"action": action}

    def action_masks(self) -> Bools:
        """Return, for each action, whether it is allowed now."""
        if self._mask is None:
            return np.arange(self._observer.wait + 1) == self._observer.wait
        return self._mask.copy()

    def unpack(self, observation: Floats) -> dict[str, Floats]:
        """Return the parts of an observation by name, as arrays by machine, by job or by both.

        Args:
            observation: One that `reset` or `step` gave.
        """
        return parts_of(observation, *self._size)

    def action_of(self, policy: AdaptivePolicy) -> int:
        """Return the action that an adaptive policy takes now, as an expert for an agent to copy.

        The policy is asked before each action, and the first job of its answer starts.

        Args:
            policy: A function under `@adaptive_policy`, or the `policy` of an optimum.
        """
        self._allowed()
        if not isinstance(policy, AdaptivePolicy):
            raise InputError("action_of takes an @adaptive_policy, or the policy of an optimum.")
        instance, (now, unstarted, running, starts) = self.instance, self._moment()
        history = RunHistory(now, starts.take(running), lambda: self.np_random)
        waiting = np.flatnonzero(unstarted & (instance.known <= now))
        plan = policy.plan(instance)
        assert isinstance(plan, AdaptivePlan)
        answer = plan.decide(State(instance, waiting, running.copy(), history))
        more_to_come = now < instance.clock.moments[-1]
        pairs = checked_starts(
            instance, answer, unstarted.item, running.tolist(), now, more_to_come
        )
        return pairs[0][0] * instance.jobs + pairs[0][1] if pairs else self._observer.wait

    def _use(self, instance: Instance) -> None:
        check_instance("SchedulingEnv", instance)
        if (instance.machines, instance.jobs) != self._size:
            raise InputError(
                f"the function drew an instance of {instance.machines} × {instance.jobs}, after "
                f"one of {self._size[0]} × {self._size[1]}; keep to one size."
            )
        self._observer, self._shop = Observer(instance), new_shop(instance, watchful=True)

    def _allowed(self) -> Bools:
        if self._mask is None:
            raise ResetNeeded("no episode is under way; call reset.")
        return self._mask

    def _moment(self) -> Moment:
        shop = self._shop
        return Moment(shop.now.item(), self._unstarted, shop.running, shop.starts)

    def _start(self, machine: int, job: int) -> None:
        shop = self._shop
        start(shop, machine, job, self._factors)
        self._unstarted[job] = False
        if not shop.unstarted[0]:
            busy = shop.running != IDLE
            self._owed += float(shop.weights[shop.running[busy]] @ (shop.ends[busy] - shop.now[0]))
            self._mask = None
        elif must_look(shop, machine) or not self._can_start():
            self._advance()

    def _can_start(self) -> bool:
        """Bring the mask up to date, and return whether it allows a start."""
        self._mask = self._observer.mask(self._moment())
        return self._mask is not None

    def _advance(self) -> None:
        """Let events pass, at least one, until a job can start."""
        shop, weights = self._shop, self._shop.weights
        while True:
            weight = weights @ self._unstarted + weights[shop.running[shop.running != IDLE]].sum()
            before = shop.now.item()
            next_event(shop)
            self._owed += float(weight) * (shop.now.item() - before)
            if self._can_start():
                return
