"""The three shapes of table, each to the times of an instance."""

import numpy as np

from stochsched.model.distributions import CODE, FIXED_CV, cv_problem
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.header import Header
from stochsched.reading.sheet_rows import quoted
from stochsched.reading.table_body import Body
from stochsched.reading.table_laws import Default, laws_of_rows


def check_times(body: Body, times: Floats, what: str, may_be_zero: bool = False) -> None:
    cure = "or empty if the job cannot run there."
    refuse = body.numbers.refuse
    refuse(
        times < 0 if may_be_zero else times <= 0,
        times,
        0,
        f"the {what} is {{}}; it must be positive, {cure}",
    )
    extreme = (times > 0) & (times < SMALLEST) | (times > LARGEST) & (times < np.inf)
    refuse(
        extreme,
        times,
        0,
        f"the {what} is {{}}; it must lie between {SMALLEST:g} and {LARGEST:g}, {cure}",
    )


def _refuse_repeats(body: Body, keys: Ints, column: str, cure: str) -> None:
    _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    if (again := first[kind] != np.arange(len(keys))).any():
        row, source, lines = int(again.argmax()), body.numbers.source, body.numbers.lines
        what = " on ".join(
            f"{role} {quoted(labels.names[labels.codes[row]])}"
            for role, labels in body.labels.items()
            if role != "distribution"
        )
        earlier = f"{source.unit} {lines[first[kind[row]]]}"
        raise source.error(lines[row], column, f"{what} is a duplicate of {earlier}; {cure}.")


def _pairs(body: Body) -> tuple[Ints, tuple[int, int]]:
    machine, job = body.labels["machine"], body.labels["job"]
    return machine.codes * len(job.names) + job.codes, (len(machine.names), len(job.names))


def means_by_machine(body: Body, header: Header, default: Default) -> Times:
    """One row a job, and one column a machine."""
    means = body.values[:, : len(header.machines)]
    check_times(body, means, "mean time")
    column = header.names[header.roles["job"]]
    _refuse_repeats(body, body.labels["job"].codes, column, "remove or rename one")
    law, cv, said = default.resolve(None, None)
    body.numbers.source.assumed += [said] if said else []
    mean = np.ascontiguousarray(np.where(np.isnan(means), np.inf, means).T)
    return Times(mean, np.full((1, 1), CODE[law]), np.full((1, 1), float(cv) ** 2))


def means_by_pair(body: Body, header: Header, default: Default) -> Times:
    """One row a pair of job and machine, each with a law of its own."""
    means = body.values[:, 0]
    check_times(body, means, "mean time")
    pair, shape = _pairs(body)
    column = header.names[header.roles["job"]]
    _refuse_repeats(body, pair, column, 'remove one, or call the column "time" for measurements')
    law, cv2 = laws_of_rows(body, default, header.names[header.roles.get("distribution", 0)])
    tables: list[np.ndarray] = [np.full(shape, np.inf), np.zeros(shape, np.int8), np.ones(shape)]
    for table, values in zip(
        tables, (np.where(np.isnan(means), np.inf, means), law, cv2), strict=True
    ):
        table.put(pair, values)
    return Times(*tables)


def measurements(body: Body, header: Header, default: Default) -> Times:
    """Any number of rows a pair, each with one measured time."""
    times, (pair, shape) = body.values[:, 0], _pairs(body)
    check_times(body, times, "time", may_be_zero=True)
    measured, refuse = np.isfinite(times), body.numbers.refuse
    counts = np.bincount(pair[measured], minlength=shape[0] * shape[1])
    problem = "the time is {}, but this pair has measured times too; give a time or remove the row."
    refuse(~measured & (counts[pair] > 0), times, 0, problem)
    order = np.lexsort((times[measured], pair[measured]))
    owner, observed = pair[measured][order], times[measured][order]
    each = np.maximum(counts, 1)
    mean = np.where(counts, np.bincount(owner, observed, len(counts)) / each, np.inf)
    problem = "the mean time of this job on this machine is 0; it must be positive."
    refuse(mean[pair] < SMALLEST, times, 0, problem)
    cv2 = np.bincount(owner, (observed / mean[owner] - 1) ** 2, len(counts)) / each
    cv2[counts == 0] = 1
    assumed, law = body.numbers.source.assumed, default.distribution
    if law == "empirical" or (law is None and default.cv is None):
        assumed.append("Each time is drawn from the measurements of that job on that machine.")
        if single := np.count_nonzero(counts == 1):
            assumed.append(
                f"A pair that was measured once always takes that time ({single:,} here)."
            )
        code, offsets = np.full((1, 1), CODE["empirical"]), np.cumsum([0, *counts.tolist()])
        return Times(
            mean.reshape(shape), code, cv2.reshape(shape), offsets=offsets, observed=observed
        )
    if law is None or law in FIXED_CV or default.cv is not None:
        law, cv, _ = default.resolve(None, None)
        cv2[:] = cv**2
        assumed.append(f"Times are {law} with cv {cv:g}, and the means of the measurements.")
    else:
        row = int(np.where(measured, cv2[pair], 0).argmax())
        if reason := cv_problem(law, float(np.sqrt(cv2[pair[row]]))):
            raise body.numbers.error(row, 0, f"for this job and machine {reason}.")
        assumed.append(f"Times are {law}, with the means and variances of the measurements.")
    return Times(mean.reshape(shape), np.full((1, 1), CODE[law]), cv2.reshape(shape))
