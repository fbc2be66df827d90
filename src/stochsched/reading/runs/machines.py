"""The machines of a table, and their copies."""

import re
from collections import Counter

import numpy as np

from stochsched.errors import InputError
from stochsched.model.times import Times
from stochsched.reading.options import Options
from stochsched.reading.runs.body import Body, check_size
from stochsched.wording import count, quoted, some


def numbered(machines: int) -> list[str]:
    return [f"M{i + 1}" for i in range(machines)]


def machines_of(body: Body, times: Times, options: Options) -> tuple[list[str], list[int]]:
    """Their names, and how often each row of the times must stand."""
    source, jobs, labels = body.numbers.source, times.mean.shape[1], body.labels.get("machine")
    names = labels.names if labels else list(body.roles.machines)
    if isinstance(options.machines, int) or not names:
        number = options.machines if isinstance(options.machines, int) else source.machines or 1
        check_size(source.name, number, jobs)
        why = "" if options.machines else ", as the file declares"
        if "machine" in body.roles.of:
            why += "; a job's runs on all machines are pooled"
        source.said.append(f"Any job runs on any of {count(number, 'identical machine')}{why}.")
        return numbered(number), [1]
    _say_forbidden(body, times)
    asked = {name.casefold(): copies for name, copies in options.named_machines.items()}
    if missing := sorted(asked.keys() - {name.casefold() for name in names}):
        raise InputError(
            f"{source.name}: no row that counts has the machine {some(missing)}, for --machines; "
            "check the name."
        )
    copies = [asked.get(name.casefold(), 1) for name in names]
    if max(copies) == 1:
        return names, copies
    check_size(source.name, sum(copies), jobs)
    return names_of_copies(source.name, names, copies), copies if len(names) > 1 else [1]


def names_of_copies(table: str, names: list[str], copies: list[int]) -> list[str]:
    every = [
        f"{name} #{k + 1}" if number > 1 else name
        for name, number in zip(names, copies, strict=True)
        for k in range(number)
    ]
    if clash := [name for name, times in Counter(every).items() if times > 1]:
        raise InputError(f"{table}: a copy would be called {quoted(clash[0])}; rename that one.")
    return every


def kind_of_copy(name: str) -> str:
    """The machine that "cpu #2" is a copy of. Any other name stays."""
    return re.sub(r"(?<=\S) #\d+$", "", name)


def _say_forbidden(body: Body, times: Times) -> None:
    allowed = np.isfinite(times.mean)
    if body.roles.timed and len(allowed) > 1 and (allowed.sum(axis=0) == 1).all():
        body.assumed.append(
            "Each job has times on one machine only, and is tied to it; "
            "with --machines N, any job runs anywhere."
        )
    elif missing := allowed.size - np.count_nonzero(allowed):
        body.assumed.append(f"A job cannot run where it has no time ({count(missing, 'pair')}).")
