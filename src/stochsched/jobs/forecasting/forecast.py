"""Today's jobs as an ordinary instance, with an account of what the history told of them."""

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.forecasting.matching import Matched, matched
from stochsched.jobs.forecasting.trust import basis, ranges_held
from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.options import Options
from stochsched.learning.estimates import as_times, estimate
from stochsched.model.instance import LARGEST, SMALLEST, Instance
from stochsched.model.limits import check_size
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.wording import count, quoted, some

MOST_DRAWN_TIMES = 100_000_000
UNTESTED = (
    "The log has too few runs of jobs like today's to test the estimates on, so the range takes it "
    "that all times may be off together by about 18 %."
)


def refuse_distribution(options: Options) -> None:
    """Refuse the options that a history makes idle."""
    if options.distribution is not None or options.cv is not None:
        raise InputError(
            "a history gives each time its distribution; leave out --distribution and --cv."
        )


def learn(history: History, today: JobList, options: Options, seed: int) -> JobTable:
    """Estimate the times of today's jobs from a history, and return them as a table.

    Pairs are estimated for each kind of machine, and its copies share them.
    """
    refuse_distribution(options)
    kinds = history.machine_kinds(options)
    machines, copies = history.machine_copies(options)
    found = matched(history, today, len(kinds))
    check_size(history.name, len(kinds), found.catalogue.jobs)
    check_size(today.name, len(machines), len(today.jobs))
    mean, cv2, scenarios, held_out = estimate(found.runs, found.catalogue, found.wanted, seed)

    # A time in the list replaces the mean, and keeps the estimate's spread around it.
    final = np.where(np.isnan(today.given), np.minimum(mean, LARGEST), today.given)
    final = np.maximum(final, SMALLEST)
    scenarios *= (final / mean).astype(scenarios.dtype)
    used: Ints = np.flatnonzero(copies)
    rows = used if len(used) == 1 else np.repeat(np.arange(len(kinds)), copies)
    if not (placed := np.isfinite(final[rows]).any(axis=0)).all():
        raise InputError(
            f"{today.name}: no machine can run job {quoted(today.jobs[placed.argmin()])}; "
            "take away a -, or remove the job."
        )
    times = as_times(final[rows], np.minimum(cv2[rows], 1e12))
    instance = Instance(times, today.weights, len(machines), today.dates)
    rows = rows[: len(instance.times.mean)]
    scenarios = scenarios[: max(MOST_DRAWN_TIMES // times.mean.size, 20), rows]

    seen = _seen(found)
    read = (
        *(f"History: {text}" for text in history.read),
        *(f"Today: {text}" for text in today.read),
        _coverage(found, seen[used], today.given[used]),
    )
    assumed = [*_gaps(found, seen, used, kinds, today), *found.assumed, *today.assumed]
    assumed.append(f"In {basis(held_out)}, {ranges_held(held_out)}." if held_out else UNTESTED)
    return JobTable(
        today.name,
        instance,
        today.jobs,
        machines,
        assumed,
        read,
        history.runs.unit,
        today.origin,
        scenarios,
        held_out,
        found.catalogue.limit,
    )


def _seen(found: Matched) -> Bools:
    """Today's pairs that have a run with a time, by machine and job."""
    seen = np.zeros((found.catalogue.machines, found.catalogue.jobs), bool)
    seen[found.runs.machine, found.runs.job] = True
    return seen[:, found.wanted.job]


def _coverage(found: Matched, seen: Bools, given: Floats) -> str:
    """Say how many of today's jobs and pairs were seen, inferred or new."""
    runs = found.runs
    catalogue = found.catalogue
    asked = found.wanted.job
    known = np.isin(asked, runs.job)
    related = np.zeros(len(asked), bool)
    if catalogue.kind is not None:
        related = ~known & np.isin(catalogue.kind[asked], catalogue.kind[runs.job])
    jobs = {"seen before": known, "inferred from their kind": related, "new": ~known & ~related}
    estimated = np.isnan(given)
    pairs = {
        "seen": estimated & seen,
        "inferred": estimated & ~seen & (known | related),
        "new": estimated & ~known & ~related,
        "given": ~estimated,
    }
    return (
        f"Times are estimated from {count(len(runs.job), 'run')}. Jobs: {_tally(jobs)}. "
        f"Pairs of job and machine: {_tally(pairs)}."
    )


def _tally(groups: dict[str, Bools]) -> str:
    return ", ".join(f"{marks.sum():,} {name}" for name, marks in groups.items() if marks.any())


def _gaps(found: Matched, seen: Bools, used: Ints, kinds: list[str], today: JobList) -> list[str]:
    """Return notes on machines without a timed run, and on pairs that only ever failed."""
    notes = []
    if new := [kinds[i] for i in np.setdiff1d(used, found.runs.machine)]:
        notes.append(f"A machine without a timed run is taken to be like the others: {some(new)}.")
    only_failed = (found.failed & ~seen & np.isnan(today.given))[used]
    pairs = [
        quoted(today.jobs[j]) + (f" on {quoted(kinds[used[i]])}" if kinds[used[i]] else "")
        for i, j in np.argwhere(only_failed)[:5]
    ]
    if pairs:
        more = f" and {only_failed.sum() - 5:,} more" if only_failed.sum() > 5 else ""
        notes.append(
            f"Only ever failed, and planned as if they will not: {', '.join(pairs)}{more}. "
            "A - in today's list forbids a pair."
        )
    return notes
