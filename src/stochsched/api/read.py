"""`read`: the instance in a user's file."""

import os
from dataclasses import fields, replace
from typing import Any

from stochsched.errors import InputError
from stochsched.jobs.reading.options import Options
from stochsched.jobs.solving.inputs import as_job_table
from stochsched.model.about import About
from stochsched.model.instance import Instance


def read(path: Any, **flags: Any) -> Instance:
    """Read a table of jobs, or a saved instance, just as `solve` does.

    Printing the instance shows how the file was read, and what had to be assumed.

    Args:
        path: The file, or a DataFrame of the same shape. A table has one row a job.
        **flags: The arguments of `solve` that say how to read it, such as `machines=4`,
            `distribution="lognormal"` or `history=`. `help(solve)` explains them.
    """
    known = ["history", "column", *(entry.name for entry in fields(Options))]
    if unknown := [name for name in flags if name not in known]:
        raise InputError(f'read has no flag "{unknown[0]}"; choose from {", ".join(known)}.')
    history = flags.pop("history", None)
    if history is None and not (isinstance(path, str | os.PathLike) or hasattr(path, "to_csv")):
        raise InputError(
            f"read takes a path or a DataFrame, not {type(path).__name__}; for an array use "
            "Instance.from_means, with one row a machine."
        )
    table = as_job_table(path, None, Options.of(**flags), history)
    notes = *table.read, *table.assumed
    salt = table.instance.about.salt
    about = About(tuple(table.jobs), tuple(table.machines), table.unit, notes, salt)
    return replace(table.instance, about=about)
