"""The three shapes of table, each to the times of an instance."""

import re
from dataclasses import replace

import numpy as np

from stochsched.jobs.reading.notes import Assumption, LeftOut, Notes, TooLow
from stochsched.jobs.reading.options import Options, column_flags
from stochsched.jobs.reading.values.body import Body
from stochsched.jobs.reading.vocabulary import THREE_POINT
from stochsched.model.distributions import CODE, FIXED_CV, LAWS_OF_MEANS, cv_problem
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.wording import quoted

# A log is taken at its word without a warning if its median pair has so many runs.
FEW_RUNS = 5
_BY_LETTERS = {name.replace("_", ""): name for name in LAWS_OF_MEANS}


def times_of(body: Body, options: Options) -> tuple[Times, Notes]:
    """Return the times of a table, whichever its shape."""
    if body.roles.machines:
        return _means_by_machine(body, options)
    return (_measurements if body.roles.measured else _means_by_pair)(body, options)


def check_times(body: Body, times: Floats, column: int, what: str) -> None:
    """Refuse the rows with a negative or an extreme time, in these columns from `column` on."""
    cure = "or empty if the job cannot run there."
    problem = f"the {what} is {{}}; it must be positive, {cure}"
    body.numbers.refuse(times < 0, times, column, problem)
    extreme = (times > 0) & (times < SMALLEST) | (times > LARGEST) & (times < np.inf)
    problem = f"the {what} is {{}}; it must lie between {SMALLEST:g} and {LARGEST:g}, {cure}"
    body.numbers.refuse(extreme, times, column, problem)


def _as_means(means: Floats) -> tuple[Floats, Notes]:
    """Return means as the model has them: infinite for none, and the shortest time for 0."""
    notes: Notes = []
    if zeros := np.count_nonzero(means == 0):
        zero = f"A time of 0 means that the job takes no time ({zeros:,} here)"
        notes.append(Assumption(f"{zero}; leave it empty where a job cannot run."))
    return np.where(np.isnan(means), np.inf, np.maximum(means, SMALLEST)), notes


def refuse_repeats(body: Body, keys: Ints, cure: str, may_be_runs: bool = False) -> None:
    """Refuse each row whose key an earlier row has. One that may be a further run is no bad row."""
    _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    if (again := first[kind] != np.arange(len(keys))).any():
        row = int(again.argmax())
        what = " on ".join(
            f"{role} {quoted(labels.at(row))}"
            for role, labels in body.labels.items()
            if role in ("job", "machine")
        )
        earlier = body.numbers.table.place(body.numbers.lines[first[kind[row]]])
        problem = f"{what} is a duplicate of {earlier}; {cure}."
        if may_be_runs and not np.array_equal(body.times, body.times[first[kind]], equal_nan=True):
            raise body.error("job", problem, row)
        raise body.bad_rows(np.flatnonzero(again), "job", problem)


def _means_by_machine(body: Body, options: Options) -> tuple[Times, Notes]:
    """Read a table with one row a job, and one column a machine."""
    means = body.values[:, : len(body.roles.machines)]
    check_times(body, means, 0, "mean time")
    first, *others = body.roles.machines
    flag = column_flags({"time": "HEADER" if others else first})
    cure = f"remove or rename one. To choose: if rows are runs, {flag} names the times"
    if others:
        cure += ", and --history reads them with a column for each machine"
    refuse_repeats(body, body.labels["job"].codes, cure, may_be_runs=True)
    means, notes = _as_means(means)
    times, assumed = options.times_of_means(np.ascontiguousarray(means.T))
    return times, [Assumption(assumed), *notes] if assumed else notes


def _mean_and_sd(body: Body) -> tuple[Floats, Floats]:
    if "likely" not in body.extras:
        check_times(body, body.values[:, 0], 0, "mean time")
        return body.values[:, 0], body.column("sd")
    check_times(body, points := body.values[:, : len(THREE_POINT)], 0, "time")
    given = np.isfinite(points)
    problem = "this time is {}, but the row has the other estimates; give all three."
    body.numbers.refuse(~given & given.any(axis=1, keepdims=True), points, 0, problem)
    low, likely, high = np.where(given, points, np.nan).T
    problem = "the most likely time is {}; it must lie between the optimistic and the pessimistic."
    body.numbers.refuse((likely < low) | (likely > high), likely, 1, problem)
    return (low + 4 * likely + high) / 6, (high - low) / 6


def _means_by_pair(body: Body, options: Options) -> tuple[Times, Notes]:
    """Read a table with one row a pair of job and machine, each with its own distribution."""
    (means, sds), (pair, shape) = _mean_and_sd(body), body.pairs()
    cure = "remove one, or give measurements as times without a spread"
    if is_pooled := "machine" in body.roles.of and "machine" not in body.labels:
        cure = "only measurements are pooled, so name the machines, as in --machines cpu=4,gpu"
    refuse_repeats(body, pair, cure, may_be_runs=is_pooled)
    problem = "the sd is {}; it must be 0 or more, and 0 for a time of 0."
    body.numbers.refuse(
        (sds < 0) | ((means == 0) & (sds > 0)), sds, body.extras.get("sd", 0), problem
    )
    means, notes = _as_means(means)
    if "likely" in body.extras:
        rule = "A three-point estimate has the mean (a + 4m + b)/6 and the sd (b − a)/6."
        notes.insert(0, Assumption(rule))
    cvs = body.column("cv")
    if np.isfinite(sds).any() and options.distribution in FIXED_CV:
        unused = f"The spread in the table is not used for {options.distribution} times."
        notes.append(Assumption(unused))
    else:
        cvs = np.divide(sds, means, out=cvs.copy(), where=np.isfinite(sds))
    law, cv2, assumed = _distributions_of_rows(body, options, means, cvs)
    all_means, all_laws, all_cv2 = np.full(shape, np.inf), np.zeros(shape, np.int8), np.ones(shape)
    all_means.flat[pair], all_laws.flat[pair], all_cv2.flat[pair] = means, law, cv2
    return Times(all_means, all_laws, all_cv2), [*notes, *assumed]


def _distributions_of_rows(
    body: Body, options: Options, means: Floats, cvs: Floats
) -> tuple[Ints, Floats, Notes]:
    """Return the code of the distribution, and the CV², of each row of a table of pairs."""
    labels = body.labels.get("distribution")
    assumed: list[str] = []
    names: list[str] = labels.names if labels else [""]
    codes = labels.codes if labels else np.zeros(len(cvs), int)
    law, cv2 = np.zeros(len(cvs), np.int8), np.ones(len(cvs))
    allowed = np.isfinite(means)
    known = [_BY_LETTERS.get(re.sub(r"[\W_]", "", text.casefold())) for text in names]
    is_unknown = [bool(text) and not own for text, own in zip(names, known, strict=True)]
    if len(bad := np.flatnonzero(np.array(is_unknown)[codes] & allowed)):
        text = quoted(names[codes[bad[0]]])
        problem = f"{text} is no distribution for a mean; choose from {', '.join(LAWS_OF_MEANS)}."
        raise body.bad_rows(bad, "distribution", problem)
    for code, own in enumerate(known):
        rows = np.flatnonzero((codes == code) & allowed)
        if own and options.distribution not in (None, own):
            assumed.append("Rows that name their own distribution keep it.")
        given, kind = np.unique(cvs[rows], return_inverse=True)
        found = [
            options.distribution_of_mean(own, None if np.isnan(cv) else float(cv)) for cv in given
        ]
        reasons = np.array([cv_problem(chosen, cv) for chosen, cv, _ in found], object)[kind]
        if len(bad := np.flatnonzero(reasons)):
            role = "sd" if "sd" in body.extras else "cv"
            raise body.bad_rows(rows[bad], role, f"{reasons[bad[0]]}.")
        assumed += [sentence for _, _, sentence in found if sentence]
        law[rows] = np.array([CODE[chosen] for chosen, _, _ in found])[kind]
        cv2[rows] = np.array([cv**2 for _, cv, _ in found])[kind]
    if options.cv is not None and not (cv2[allowed & np.isnan(cvs)] == options.cv**2).any():
        assumed.append("Every row settles its own cv, so the cv that was given is not used.")
    return law, cv2, list(map(Assumption, assumed))


def _few_runs(runs: Ints, as_measured: bool) -> Notes:
    """Return a note if pairs have few `runs`. A plan then favours the pairs that were lucky."""
    single = np.count_nonzero(runs == 1) if as_measured else 0
    if len(runs) and np.median(runs) < FEW_RUNS:
        reason = f"a typical time rests on fewer than {FEW_RUNS} runs"
        if single:
            reason += f" ({single:,} measured once, with no spread unless --cv adds one)"
        return [TooLow(reason)]
    once = f"A time measured once never varies ({single:,} here); --cv adds a spread."
    return [Assumption(once)] if single else []


def _measurements(body: Body, options: Options) -> tuple[Times, Notes]:
    """Read a table with any number of rows a pair, each with one or several measured times."""
    check_times(body, body.times, 0, "time")
    pair, shape = body.pairs()
    repeats = body.times.shape[1]
    times, pair = body.times.ravel(), np.repeat(pair, repeats)
    measured = np.isfinite(times)
    counts = np.bincount(pair[measured], minlength=shape[0] * shape[1])
    order = np.lexsort((times, pair))
    order = order[measured[order]]
    owner, observed = pair[order], times[order]
    each = np.maximum(counts, 1)
    averages = np.bincount(owner, observed, len(counts)) / each
    mean, notes = _as_means(np.where(counts, averages, np.inf))
    empty = int(np.count_nonzero(~measured & (counts[pair] > 0)))
    notes.append(LeftOut(empty, f"{'row' if repeats == 1 else 'cell'}{{}} without a time"))
    observed = np.where(mean[owner] > SMALLEST, observed, SMALLEST)
    cv2 = np.bincount(owner, (observed / mean[owner] - 1) ** 2, len(counts)) / each
    cv2[counts == 0] = 1
    law = options.distribution
    as_measured = law == "empirical" or (law is None and options.cv is None)
    notes += _few_runs(counts[counts > 0], as_measured)
    if as_measured:
        there = " on that machine" if "machine" in body.labels else ""
        assumed = f"A time is drawn from the job's measurements{there} ({len(observed):,} in all)."
        law = "empirical"
    elif law is None or law in FIXED_CV or options.cv is not None:
        law, cv, _ = options.distribution_of_mean()
        cv2[:] = cv**2
        assumed = f"Times are {law} with cv {cv:g}, and the means of the measurements."
    else:
        widest = int(np.where(measured, cv2[pair], 0).argmax())
        if reason := cv_problem(law, float(np.sqrt(cv2[pair[widest]]))):
            row, column = divmod(widest, repeats)
            raise body.numbers.error(row, column, f"for this job and machine {reason}.")
        assumed = f"Times are {law}, with the means and variances of the measurements."
    found = Times(mean.reshape(shape), np.full((1, 1), CODE[law]), cv2.reshape(shape))
    if as_measured:
        found = replace(found, offsets=np.append(0, counts.cumsum()), observed=observed)
    return found, [*notes, Assumption(assumed)]
