"""What a table gives beside its times: weights, release dates, machines and distributions."""

import re
from datetime import UTC, datetime

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.durations import BARE, TWO_PARTS, ZONED_STAMP
from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.roles.account import skipped_rows
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.body import Body, read_body
from stochsched.jobs.reading.values.moments import moments
from stochsched.jobs.reading.values.units import declared_units
from stochsched.model.distributions import CODE, NAMED_LAWS, cv_problem
from stochsched.model.instance import LARGEST, SMALLEST
from stochsched.model.limits import check_size
from stochsched.model.machine_names import names_of_copies, numbered
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.wording import count, quoted, some

NO_WEIGHTS = Assumption("No weights are given, so every job has weight 1.")


def weights_from_sheet(roles: Roles, options: Options, jobs: list[str]) -> tuple[Floats, Notes]:
    """Return the weight of each of these jobs, from a sheet that lists them all."""
    body, _ = read_body(roles, options)
    weights = dict(zip(body.labels["job"].names, weights_of(body)[0], strict=True))
    if odd := sorted(weights.keys() ^ set(jobs)):
        problem = f"only one of the two sheets has the jobs {some(odd, 5)}; list them on both."
        raise roles.header.error(roles.name("job"), problem)
    notes = [Remark(f"Weights are from {roles.table.part}."), *skipped_rows(roles)]
    return np.array([weights[name] for name in jobs]), notes


def weights_of(body: Body) -> tuple[Floats, Notes]:
    """Return each job's weight, which may stand in any of its rows; or 1 if no job has one."""
    jobs, given, numbers = body.labels["job"], body.column("weight"), body.numbers
    if np.isnan(given).all():
        return np.ones(len(jobs.names)), [NO_WEIGHTS]
    column = body.extras["weight"]
    problem = f"the weight is {{}}; it must be a positive number ({SMALLEST:g} to {LARGEST:g})."
    numbers.refuse((given < SMALLEST) | (given > LARGEST), given, column, problem)
    weights = body.one_a_job("weight", given)
    problem = "the weight is {}, but other jobs have one; give a weight for every job."
    numbers.refuse(np.isnan(weights[jobs.codes]), given, column, problem)
    return weights, []


def releases_of(body: Body) -> tuple[Floats | None, float | None, Notes]:
    """Return one row of release dates or one a machine, and the Unix time of date 0 if known."""
    if "release" not in body.extras:
        return None, None, []
    column = body.extras["release"]
    [own_unit] = declared_units(body.roles, [body.roles.of["release"]])
    written = body.given[:, column]
    given, origin = moments(
        body.values[:, column], written, body.numbers, column, (own_unit, body.unit), None
    )
    notes: Notes = []
    if origin is not None:
        start = datetime.fromtimestamp(origin, UTC).strftime("%Y-%m-%d %H:%M:%S")
        zone = " UTC" if written.max() in (BARE, ZONED_STAMP) else ""
        notes.append(Remark(f"Time 0 is the first release, {start}{zone}."))
    elif (written == TWO_PARTS).any():
        notes.append(Remark("A release at 8:30 is at 8 hours and 30 minutes."))
    elif not own_unit and body.unit and not np.isnan(given).all():
        notes.append(Remark(f"Release dates are in {body.unit} too."))
    pair, shape = body.pairs()
    dates = np.full(shape, np.nan)
    dates.put(pair, body.one_a_job("release", given, pair)[pair])
    first = np.fmin.reduce(dates)
    if undated := np.count_nonzero(np.isnan(first)):
        jobs_without = count(undated, "job")
        notes.append(Assumption(f"Without a date, a job is there at time 0 ({jobs_without})."))
    if (dates > first).any():
        note = "Release dates differ by machine; a pair without one has the job's first."
        notes.append(Remark(note))
    first = np.nan_to_num(first)
    by_row = np.where(np.isnan(dates), first, dates) if (dates > first).any() else first[None]
    return by_row, origin, notes


def machines_of(body: Body, times: Times, options: Options) -> tuple[list[str], list[int], Notes]:
    """Return the machines' names, and how often each row of the times must stand."""
    table, jobs, labels = body.roles.table, times.mean.shape[1], body.labels.get("machine")
    names = labels.names if labels else list(body.roles.machines)
    if options.identical or not names:
        number = options.identical or table.machines or 1
        check_size(table.name, number, jobs)
        why = "" if options.machines else ", as the file declares"
        if "machine" in body.roles.of:
            why += "; a job's runs on all machines are pooled"
        note = Remark(f"Any job runs on any of {count(number, 'identical machine')}{why}.")
        return numbered(number), [1], [note]
    asked = options.copies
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
    if missing := np.count_nonzero(~allowed):
        return [Assumption(f"A job cannot run where it has no time ({count(missing, 'pair')}).")]
    return []


_BY_LETTERS = {re.sub("_", "", name): name for name in NAMED_LAWS}
_FOR_MEANS = ", ".join(name for name in NAMED_LAWS if name != "empirical")


def distributions_of_rows(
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
    is_unknown = [
        bool(t) and own in (None, "empirical") for t, own in zip(names, known, strict=True)
    ]
    if len(bad := np.flatnonzero(np.array(is_unknown)[codes] & allowed)):
        text = quoted(names[codes[bad[0]]])
        problem = f"{text} is no distribution for a mean; choose from {_FOR_MEANS}."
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
