"""The weight of each job: from its rows, or from a sheet of its own."""

import numpy as np

from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.roles.account import skipped_rows
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.body import Body, read_body
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.numerics.arrays import Floats
from stochsched.wording import some

NO_WEIGHTS = Assumption("No weights are given, so every job has weight 1.")


def weights_from_sheet(roles: Roles, options: Options, jobs: list[str]) -> tuple[Floats, Notes]:
    """Return the weight of each of these jobs, from a sheet that lists them all."""
    body, _ = read_body(roles, options.for_cells)
    given = weights_of(body)
    names = body.labels["job"].names
    weights = dict(zip(names, np.ones(len(names)) if given is None else given, strict=True))
    if odd := sorted(weights.keys() ^ set(jobs)):
        problem = f"only one of the two sheets has the jobs {some(odd, 5)}; list them on both."
        raise roles.table.error(roles.header.line, roles.name("job"), problem)
    notes = [Remark(f"Weights are from {roles.table.part}."), *skipped_rows(roles)]
    return np.array([weights[name] for name in jobs]), notes


def weights_of(body: Body) -> Floats | None:
    """Return each job's weight, which may stand in any of its rows; or None if no job has one."""
    jobs, given, numbers = body.labels["job"], body.column("weight"), body.numbers
    if np.isnan(given).all():
        return None
    column = body.extras["weight"]
    problem = f"the weight is {{}}; it must be a positive number ({SMALLEST:g} to {LARGEST:g})."
    numbers.refuse((given < SMALLEST) | (given > LARGEST), given, column, problem)
    weights = body.one_a_job("weight", given)
    problem = "the weight is {}, but other jobs have one; give a weight for every job."
    numbers.refuse(np.isnan(weights[jobs.codes]), given, column, problem)
    return weights
