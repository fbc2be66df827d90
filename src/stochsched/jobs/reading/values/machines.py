"""The machines of a table, and their copies."""

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.values.body import Body
from stochsched.model.limits import check_size
from stochsched.model.machine_names import names_of_copies, numbered
from stochsched.model.times import Times
from stochsched.wording import count, some


def machines_of(body: Body, times: Times, options: Options) -> tuple[list[str], list[int], Notes]:
    """Return the machines' names, and how often each row of the times must stand."""
    table, jobs, labels = body.roles.table, times.mean.shape[1], body.labels.get("machine")
    names = labels.names if labels else list(body.roles.machines)
    if isinstance(options.machines, int) or not names:
        number = options.machines if isinstance(options.machines, int) else table.machines or 1
        check_size(table.name, number, jobs)
        why = "" if options.machines else ", as the file declares"
        if "machine" in body.roles.of:
            why += "; a job's runs on all machines are pooled"
        note = Remark(f"Any job runs on any of {count(number, 'identical machine')}{why}.")
        return numbered(number), [1], [note]
    asked = {name.casefold(): copies for name, copies in options.named_machines.items()}
    if missing := sorted(asked.keys() - {name.casefold() for name in names}):
        raise InputError(
            f"{table.name}: no row that counts has the machine {some(missing)}, for --machines; "
            "check the name."
        )
    copies = [asked.get(name.casefold(), 1) for name in names]
    if max(copies) > 1:
        check_size(table.name, sum(copies), jobs)
        names = names_of_copies(table.name, names, copies)
    return names, copies if len(copies) > 1 else [1], _forbidden_pairs(body, times)


def _forbidden_pairs(body: Body, times: Times) -> Notes:
    allowed = np.isfinite(times.mean)
    if body.roles.timed and len(allowed) > 1 and (allowed.sum(axis=0) == 1).all():
        tied = "Each job has times on one machine only, and is tied to it"
        return [Assumption(f"{tied}; with --machines N, any job runs anywhere.")]
    if missing := allowed.size - np.count_nonzero(allowed):
        return [Assumption(f"A job cannot run where it has no time ({count(missing, 'pair')}).")]
    return []
