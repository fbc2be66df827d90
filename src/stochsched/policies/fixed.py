"""A schedule that a user fixes, as a policy. It has no name to be asked for by."""

from collections import Counter
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from stochsched.errors import InputError
from stochsched.evaluation.plan import Schedule
from stochsched.evaluation.sequences import SequencePlan
from stochsched.model.given_times import is_list
from stochsched.model.instance import Instance
from stochsched.policies.kinds.planned import PlannedPolicy
from stochsched.wording import count


def is_schedule(given: Any) -> bool:
    """Return whether this is a list of jobs for each machine, in a list or in a dict."""
    queues = list(given.values()) if isinstance(given, Mapping) else given
    if not (is_list(queues) and len(queues)):
        return False
    return all(is_list(queue) and not any(map(is_list, queue)) for queue in queues)


def following(queues: Any) -> PlannedPolicy:
    """Return the policy in which each machine runs its jobs in order, as early as it can."""

    def schedule(instance: Instance) -> SequencePlan:
        return SequencePlan(instance, _checked(instance, queues))

    return PlannedPolicy(schedule)


def _checked(instance: Instance, queues: Any) -> Schedule:
    """Turn queues of indices or names into a schedule, or raise an InputError."""
    if not isinstance(queues, Mapping):
        if len(queues) != instance.machines:
            raise InputError(
                f"the schedule has {count(len(queues), 'list')} for "
                f"{count(instance.machines, 'machine')}; give each machine one, which may be empty."
            )
        queues = dict(enumerate(queues))
    machines = _indices("machine", list(queues), instance.machine_names)
    listed = [job for queue in queues.values() for job in queue]
    jobs = _indices("job", listed, instance.job_names)
    if missing := set(range(instance.jobs)) - set(jobs):
        raise InputError(f"the schedule lacks job {min(missing)}; list every job once.")
    turn = np.argsort(jobs)
    machine_of = np.repeat(machines, list(map(len, queues.values())))[turn]
    pairs = machine_of, np.arange(instance.jobs)
    if (forbidden := np.isinf(instance.mean[pairs])).any():
        job = forbidden.argmax()
        raise InputError(
            f"the schedule puts job {job} on machine {machine_of[job]}, where it cannot run."
        )
    return Schedule(machine_of, turn, instance.ready[pairs])


def _indices(what: str, given: list[Any], names: list[str]) -> list[int]:
    """Return the index of each job or machine that is given by index or by name, once each."""
    index_of: dict[Any, int] = {key: k for k, name in enumerate(names) for key in (name, k)}
    for entry in given:
        if isinstance(entry, bool) or not (isinstance(entry, str | Integral) and entry in index_of):
            shown = repr(entry) if isinstance(entry, str) else str(entry)
            raise InputError(
                f"the schedule has the {what} {shown:.60}; give an index from 0 to "
                f"{len(names) - 1}, or one of the instance's {what}_names."
            )
    found = [index_of[entry] for entry in given]
    if twice := [index for index, times in Counter(found).items() if times > 1]:
        raise InputError(f"the schedule has {what} {twice[0]} twice; list it once.")
    return found
