"""An agent of the environment as a policy."""

from collections.abc import Callable
from functools import lru_cache
from threading import get_ident
from typing import Any

import numpy as np

from stochsched.decorated import Decorated
from stochsched.errors import InputError
from stochsched.evaluation.state import State, situation_of
from stochsched.gym.observing import Moment, Observer, taken
from stochsched.model.instance import Instance
from stochsched.policies.kinds.adaptive import AdaptivePolicy


def agent_policy(agent: Callable[..., Any]) -> AdaptivePolicy:
    """Turn an agent into a policy, which `evaluate`, `simulate` and `compare` can score.

    The policy decides just as the agent does in a `SchedulingEnv`.

    Args:
        agent: `agent(observation, mask)` returns an action. To have a cost exactly, it must always
            give the same action for the same observation.
    """
    if not callable(agent):
        raise InputError(f"agent_policy got {agent!r:.60}; give a function(observation, mask).")
    asked = Decorated(agent)
    # An observer has one buffer, so each thread gets its own.
    observer_of = lru_cache(maxsize=16)(lambda instance, thread: Observer(instance))

    def decide(instance: Instance, state: State) -> dict[int, int]:
        # An observation holds the time, which a Markov chain lacks. Asking for it says so.
        _ = state.time
        observer, moment = observer_of(instance, get_ident()), _moment(instance, state)
        starts = {}
        while (mask := observer.mask(moment)) is not None:
            action = taken(asked.ask(observer.observation(moment), mask.copy()), mask)
            if action == observer.wait:
                break
            machine, job = divmod(action, instance.jobs)
            starts[machine] = moment.running[machine] = job
            moment.unstarted[job], moment.starts[job] = False, moment.now
            # It may take no time, which shows before the next start.
            values, _chances = instance.atoms.of(machine, job)
            if len(values) > 1 and moment.now + values[0] <= moment.now:
                break
        return starts

    decide.__name__ = asked.name
    return AdaptivePolicy(decide, watchful=True)


def _moment(instance: Instance, state: State) -> Moment:
    situation = situation_of(state)
    unstarted, starts = np.zeros(instance.jobs, bool), np.zeros(instance.jobs)
    unstarted[list(situation.unstarted)] = True
    for job, since in situation.running.values():
        starts[job] = since
    return Moment(situation.now, unstarted, state.running.astype(np.int64), starts)
