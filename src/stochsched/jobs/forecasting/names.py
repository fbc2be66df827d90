"""What the names of jobs tell: which differ only in a date, and which are commands of one kind."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from stochsched.jobs.reading.history import History
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.labels import Labels, joined
from stochsched.learning.evidence import averages
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.wording import count, some

_YEAR, _MONTH, _DAY = r"(?:19|20)\d\d", "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
_MONTH_NAME = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_TIME = r"[T_ -]?(?:[01]\d|2[0-3])(?P<colon>[:-]?)[0-5]\d(?:(?P=colon)[0-5]\d)?"
_DATE = re.compile(
    rf"(?<!\d)(?:{_YEAR}(?P<mark>[-_/.]?){_MONTH}(?P=mark){_DAY}|{_DAY}[-/.]{_DAY}[-/.]{_YEAR}"
    rf"|{_DAY}-?{_MONTH_NAME}-?{_YEAR})(?:(?! \d{{4}}){_TIME})?(?!\d)"
)
DATE = "<date>"
# So many words of a command are looked at.
MOST_WORDS = 12
# A word splits a kind if that leaves at most this share of the squared error,
MOST_LEFT = 0.8
# and at most exp(-EVIDENCE / jobs), which asks more of a few jobs than chance gives.
EVIDENCE = 6.0


class Related(NamedTuple):
    """A history and today's list under the names and kinds to learn by, with notes on those.

    Several of today's jobs may then have one name.
    """

    history: History
    today: JobList
    assumed: list[str]


def related(history: History, today: JobList) -> Related:
    """Join the jobs that differ only in a date. Without kinds, find those of commands."""
    history, today, on_dates = _without_dates(history, today)
    if (history.runs.kind and any(history.runs.kind.names)) or any(today.kinds):
        return Related(history, today, on_dates)
    history, today, on_kinds = _with_kinds(history, today)
    return Related(history, today, on_dates + on_kinds)


def numbered(history: History, today: JobList) -> tuple[list[str], Ints]:
    """Return the names of the history's jobs and then of the new ones, and the codes of today's."""
    every = joined([history.runs.job, Labels(today.jobs, np.arange(len(today.jobs)))])
    return every.names, every.codes[-len(today.jobs) :]


def _without_dates(history: History, today: JobList) -> Related:
    """Take the dates out of the names that are new today, and out of those like them."""
    undated = partial(_DATE.sub, DATE)
    past = history.runs.job
    new = set(today.jobs) - set(past.names)
    # If a name is nothing but a date, that is what tells the job from others.
    shared = {
        key for job in new if (key := undated(job)) != job and re.search(r"\w", _DATE.sub("", job))
    }
    if shared:
        shared &= set(map(undated, past.names))
    if not shared:
        return Related(history, today, [])

    def name_of(job: str) -> str:
        return key if (key := undated(job)) in shared else job

    runs = replace(history.runs, job=joined([Labels(list(map(name_of, past.names)), past.codes)]))
    jobs = list(map(name_of, today.jobs))
    note = (
        "Names that differ only in a date count as one job, for "
        f"{sum(job in shared for job in jobs):,} of today's: {some(sorted(shared), 3)}. "
        'Names of your own, in a column "job", overrule this.'
    )
    return Related(replace(history, runs=runs), replace(today, jobs=jobs), [note])


def _with_kinds(history: History, today: JobList) -> Related:
    """Give the jobs kinds, if their names are commands whose words predict their times."""
    runs = history.runs
    names, asked = numbered(history, today)
    if 2 * sum(" " in name for name in names) < len(names):
        return Related(history, today, [])
    timed = runs.has_time & (runs.time > 0)
    job = runs.job.codes[timed]
    words = [name.split(maxsplit=MOST_WORDS)[:MOST_WORDS] for name in names]
    # numpy's logarithm, as `run` must not wait for a kernel. Its last bit decides nothing here.
    log_time = averages(job, np.log(runs.time[timed]), len(names))
    kind = _kinds(words, log_time, np.bincount(job, minlength=len(names)) > 0, asked)
    if not kind.any():
        return Related(history, today, [])
    patterns = _patterns(words, kind)
    runs = replace(runs, kind=joined([Labels(patterns, kind[runs.job.codes])]))
    kinds = [patterns[code] for code in kind[asked]]
    used = list(dict.fromkeys(kinds))
    note = (
        f"The words of the commands predict their times, so today's are grouped into "
        f'{count(len(used), "kind")}: {some(used, 5)}. A column "kind" overrules this.'
    )
    return Related(replace(history, runs=runs), replace(today, kinds=kinds), [note])


def _shape(word: str) -> str:
    """Return the name of an option, or the extension of a file, or else nothing of the word."""
    found = re.match(r"--?[a-zA-Z][\w-]*", word) or re.search(r"\.[a-zA-Z]\w{0,3}$", word)
    return found[0] if found else "*" * bool(word)


def _without_numbers(word: str) -> str:
    return re.sub(r"\d+(\.\d+)?", "#", word)


def _kinds(words: list[list[str]], log_time: Floats, known: Bools, asked: Ints) -> Ints:
    """Return each job's kind as a code. Only the `known` jobs have a time.

    All begin as one kind. Word by word, a kind is split by the word's shape, by the word without
    its numbers, or by the word itself: by whichever best predicts each job from the others. After
    the first split, a word must also have been seen for each of today's jobs, which would else
    lose what is known of their program.
    """
    kind = np.zeros(len(words), int)
    for place in range(max(map(len, words))):
        cells = [own[place] if place < len(own) else "" for own in words]
        column = joined([Labels(cells, np.arange(len(words)))])
        kinds = int(kind.max()) + 1
        plain = _from_others(kind, log_time, known, log_time)
        jobs = np.maximum(np.bincount(kind, known), 1)
        least = np.bincount(kind, known * (log_time - plain) ** 2)
        least *= np.minimum(MOST_LEFT, np.exp(-EVIDENCE / jobs))
        branch = np.zeros(len(words), int)
        for form in (_shape, _without_numbers, str):
            codes = joined([column], form).codes
            finer = _pairs(kind, codes)
            guess = _from_others(finer, log_time, known, plain)
            error = np.bincount(kind, known * (log_time - guess) ** 2)
            is_unseen = np.bincount(finer, known)[finer[asked]] == 0
            is_better = error < least - 1e-9
            if kinds > 1:
                is_better &= np.bincount(kind[asked], is_unseen, kinds) == 0
            least = np.where(is_better, error, least)
            branch = np.where(is_better[kind], codes, branch)
        kind = _pairs(kind, branch)
    return kind


def _pairs(first: Ints, second: Ints) -> Ints:
    """Return one code for each pair of codes that occurs."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _from_others(group: Ints, values: Floats, known: Bools, otherwise: Floats) -> Floats:
    """Return for each entry the average of the other known ones in its group, if there are any."""
    others = np.bincount(group, known)[group] - known
    total = np.bincount(group, known * values)[group] - known * values
    return np.where(others > 0, total / np.maximum(others, 1), otherwise)


def _patterns(words: list[list[str]], kind: Ints) -> list[str]:
    """Name each kind by the words that its commands share, with * for the others."""
    members = defaultdict(list)
    for code, own in zip(kind.tolist(), words, strict=True):
        members[code].append(own)
    patterns: dict[str, None] = {}
    for code in range(len(members)):
        columns = zip(*members[code], strict=False)
        pattern = " ".join(own[0] if len(set(own)) == 1 else "*" for own in columns)
        patterns[f"{pattern} ({code})" if pattern in patterns else pattern] = None
    return list(patterns)
