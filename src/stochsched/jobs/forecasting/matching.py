"""A history and today's list, by name, as the arrays that the model takes."""

from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.forecasting.names import numbered, related
from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.runs import Runs
from stochsched.learning.evidence import Catalogue, Evidence, Wanted, averages
from stochsched.model.instance import LARGEST
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.numerics.elementary import log
from stochsched.wording import count
from stochsched.writing.numbers import significant


class Matched(NamedTuple):
    """The model's input, with notes on what was `assumed` in making it.

    `failed` marks today's pairs, by machine and job, that have a failed run.
    """

    runs: Evidence
    catalogue: Catalogue
    wanted: Wanted
    failed: Bools
    assumed: list[str]


def matched(history: History, today: JobList, machines: int) -> Matched:
    """Match today's jobs to those of the history by name, and build the model's input."""
    history, today, assumed = related(history, today)
    names, asked = numbered(history, today)
    every = history.runs
    job = every.job.codes
    machine = every.machine.codes if every.machine else np.zeros(len(job), int)
    failed = np.zeros((machines, len(names)), bool)
    is_failure = every.outcome == Outcome.FAILED
    failed[machine[is_failure], job[is_failure]] = True

    time, cut_off, limit = _times(history, assumed)
    timed = ~np.isnan(time)
    kind = _kinds(every, today, asked, len(names))
    catalogue = Catalogue(len(names), machines, kind, limit)
    past, now, size = _sizes(catalogue, job[timed], every.size[timed], asked, today.sizes, assumed)
    catalogue = catalogue._replace(kind_size=size)
    when = every.when[timed]
    when = np.nan_to_num(when, nan=when.min(where=~np.isnan(when), initial=LARGEST))
    runs = Evidence(job[timed], machine[timed], log(time[timed]), cut_off[timed], past, when).where(
        when.argsort(kind="stable")
    )
    wanted = Wanted.of(asked, now, runs, catalogue)
    assumed += _on_extrapolation(now, wanted)
    if np.ptp(when):
        assumed.append("Recent runs count more, up to four times as much as the oldest.")
    return Matched(runs, catalogue, wanted, failed[:, asked], assumed)


def _times(history: History, assumed: list[str]) -> tuple[Floats, Bools, float]:
    """Each run's time or NaN, whether it was cut off, and the time limit."""
    runs = history.runs
    limit = history.limit
    cut_off = runs.outcome == Outcome.CUT_OFF
    if not history.has_times:
        raise InputError(
            f"{history.name}: no run finished with a time above 0, so nothing says how long a job "
            "takes; add a log with a run that did."
        )
    time = np.where(runs.has_time, runs.time, np.nan)
    longest = np.nanmax(time[~cut_off])
    if (zero := time == 0).any():
        time[zero] = time[time > 0].min() / 2
        assumed.append(f"A time of 0 counts as half the shortest other ({zero.sum():,} here).")
    reached = time[cut_off & ~np.isnan(time)].max(initial=0)
    if limit == np.inf and reached >= longest and not history.is_settled:
        limit = float(reached)
    if (unknown := cut_off & np.isnan(time)).any():
        time[unknown] = longest if limit == np.inf else limit
        assumed.append(
            f"A run cut off at an unknown time took at least {time[unknown][0]:g} "
            f"({unknown.sum():,} here); --timeout gives the limit."
        )
    if cut_off.any():
        assumed.append(f"A run that was cut off would have taken longer ({cut_off.sum():,} here).")
    if limit < np.inf:
        flag = "" if limit == history.limit else "; --timeout sets another limit"
        unit = f" {runs.unit}" if runs.unit else ""
        assumed.append(f"Today's jobs, too, end after {limit:g}{unit} at the latest{flag}.")
    return time, cut_off, limit


def _kinds(runs: Runs, today: JobList, asked: Ints, jobs: int) -> Ints | None:
    """Return each job's kind as a code.

    Today's list has the last word on a job's kind. Jobs without one form a kind together.
    """
    if runs.kind is None:
        return None
    names = np.full(jobs, "", object)
    names[runs.job.codes] = np.array(runs.kind.names, object)[runs.kind.codes]
    listed = np.array(today.kinds, object)
    names[asked[listed != ""]] = listed[listed != ""]
    return np.unique(names, return_inverse=True)[1]


def _sizes(
    catalogue: Catalogue, job: Ints, sizes: Floats, asked: Ints, today: Floats, assumed: list[str]
) -> tuple[Floats, Floats, Floats | None]:
    """Return the log sizes of the runs and of today's jobs, and each kind's average log size.

    The first two are relative to the third. A size that is not given is the job's usual one, or the
    kind's. A new kind has the average of today's jobs.
    """
    sized = sizes >= 0
    if not (sizes > 0).any():
        if (today > 0).any():
            assumed.append("The history has no sizes, so today's are not used.")
        return np.zeros(len(job)), np.zeros(len(asked)), None
    least = sizes[sizes > 0].min() / 2
    past, now = (log(np.maximum(each, least)) for each in (sizes[sized], today))
    kind = catalogue.kind_of(job[sized])
    kind_now = catalogue.kind_of(asked)
    new = ~np.isin(kind_now, catalogue.kind_of(job)) & ~np.isnan(now)
    sized_kinds = np.append(kind, kind_now[new])
    centre = averages(sized_kinds, np.append(past, now[new]), catalogue.kinds)
    centre[np.bincount(sized_kinds, minlength=catalogue.kinds) == 0] = np.nan
    past = past - centre[kind]
    now = now - centre[kind_now]
    usual = averages(job[sized], past, catalogue.jobs)
    if unsized := np.count_nonzero(np.isnan(today)):
        assumed.append(f"A job without a size is of its usual size ({unsized:,} here).")
    now = np.where(np.isnan(now), usual[asked], now)
    of_runs = usual[job]
    of_runs[sized] = past
    return of_runs, now, centre


def _on_extrapolation(size: Floats, wanted: Wanted) -> list[str]:
    """Return a note on the log sizes that lie beyond those of their kind's runs."""
    if not (outside := wanted.beyond != 0).any():
        return []
    used, ignored = abs(wanted.beyond[outside]), abs(size - wanted.size)[outside]
    factors = np.exp(used + ignored)
    far = f"by a factor of {significant(factors.max(), 3)}"
    if len(factors) > 1:
        typical = significant(np.quantile(factors, 0.5, method="lower"), 3)
        far = f"half of them by a factor of {typical} or less, and the farthest {far}"
    how = "extrapolated"
    if ignored.max() > 1e-9:
        how += f", though to no more than a factor of {significant(np.exp(used.max()), 3)}"
    return [
        f"The sizes of {count(len(factors), 'job')} lie beyond those that their kinds have had, "
        f"{far}. Their times are {how}, and the range may not hold."
    ]
