"""How each run ended: by the columns that tell, and by the time limit."""

import numpy as np

from stochsched.errors import InputError
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.cell_numbers import is_blank
from stochsched.reading.durations import NANOSECONDS
from stochsched.reading.options import Options
from stochsched.reading.outcomes import LOOSE_HEADERS, STATUS, Outcome
from stochsched.reading.roles.roles import Roles
from stochsched.reading.runs.labels import Labels
from stochsched.reading.sources.source import is_number
from stochsched.reading.vocabulary import heads
from stochsched.wording import quoted, some

# So many times must sit at the largest value before it looks like a limit.
FEWEST_AT_A_LIMIT = 3


def told_outcomes(roles: Roles, told: dict[int, Labels], lines: Ints) -> tuple[Ints, list[str]]:
    """By row, and the words that marked a run as unfinished."""
    outcomes, words = np.zeros(len(lines), np.int8), list[str]()
    for column, labels in told.items():
        sign = roles.signs[column]
        found = np.array([sign.outcome(word) for word in labels.names], np.int8)
        if (unknown := found == Outcome.UNKNOWN).any():
            _refuse_unknown(roles, column, labels, unknown.tolist(), lines)
        fine = [word for word, o in zip(labels.names, found, strict=True) if o <= Outcome.UNKNOWN]
        words += [
            w.partition(" by ")[0]
            for w, o in zip(labels.names, found, strict=True)
            if o > Outcome.UNKNOWN
        ]
        blank_among_words = len(told) == 1 and len(fine) > 1 and any(map(is_blank, fine))
        if unknown.any() or blank_among_words or (sign is STATUS and len(fine) > 1):
            name = quoted(roles.header.names[column])
            roles.header.source.said.append(f"Counted as finished, by {name}: {some(fine, 6)}.")
        outcomes = np.maximum(outcomes, np.where(unknown, 0, found).astype(np.int8)[labels.codes])
    if roles.layout and roles.layout.signs and not told:
        roles.header.source.said.append("No column says which runs failed, so all count.")
    return outcomes, list(dict.fromkeys(words))


def _refuse_unknown(
    roles: Roles, column: int, labels: Labels, unknown: list[bool], lines: Ints
) -> None:
    """A status that we do not know is no success, unless the column turns out to be no status."""
    name, words = roles.header.names[column], labels.names
    none_known = all(odd or is_blank(word) for word, odd in zip(words, unknown, strict=True))
    no_status = none_known and heads(LOOSE_HEADERS, name)
    if roles.of.get("status") == column or no_status or (len(words) == 1 and is_number(words[0])):
        return
    odd = [word for word, is_odd in zip(words, unknown, strict=True) if is_odd]
    raise roles.header.source.error(
        int(lines[labels.first_row(unknown.index(True))]),
        name,
        f"it is not known whether {some(odd, 5)} means that the run finished. The statuses are "
        f"{some(words, 12)}. To choose: --finished A,B lists all that mean a success, and "
        "--column status= keeps every row.",
    )


def time_limit(roles: Roles, options: Options, unit: str | None) -> float:
    """In the unit of the times; infinite if there is none."""
    if options.timeout is None:
        return np.inf
    name = roles.header.source.name
    if not (roles.measured or roles.machines):
        raise InputError(f"{name}: it holds means and no single runs; leave out --timeout.")
    limit, in_seconds = options.time_limit()
    if in_seconds and unit is None:
        raise InputError(f"{name}: its times have no unit; give --timeout as a bare number.")
    return limit * NANOSECONDS["s"] / NANOSECONDS[unit] if in_seconds and unit else limit


def suspected_limit(times: Floats) -> list[str]:
    """A sentence, if far more times sit at the largest value than at any other."""
    times = times[np.isfinite(times)]
    at_top = np.count_nonzero(times == times.max(initial=0))
    if at_top < FEWEST_AT_A_LIMIT or at_top == len(times):
        return []
    values, counts = np.unique(times, return_counts=True)
    if at_top <= 2 * counts[:-1].max():
        return []
    return [
        f"The longest time, {values[-1]:.10g}, occurs {at_top:,} times and looks like a time "
        f"limit. It is taken as a run time; --timeout {values[-1]:.10g} takes such runs as cut off."
    ]
