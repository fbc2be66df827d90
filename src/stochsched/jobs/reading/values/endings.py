"""How each run ended: by the columns that tell, and by the time limit."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Context
from itertools import compress

import numpy as np

from stochsched.errors import InputError
from stochsched.jobs.reading.cells import is_blank, is_number
from stochsched.jobs.reading.labels import Labels
from stochsched.jobs.reading.notes import Assumption, Notes, Remark
from stochsched.jobs.reading.options import Options, in_unit
from stochsched.jobs.reading.outcomes import LOOSE_HEADERS, STATUS, Outcome
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.vocabulary import heads
from stochsched.numerics.arrays import Bools, Floats, Ints
from stochsched.wording import quoted, some

# So many times must sit at the largest value before it looks like a limit.
FEWEST_AT_A_LIMIT = 3
# A run may pass its limit by this share of it.
JITTER = 0.02


def told_outcomes(
    roles: Roles, told: dict[int, Labels], lines: Sequence[int]
) -> tuple[Ints, list[str], Notes]:
    """Return each row's outcome by the columns that tell it, and the words for unfinished runs."""
    outcomes, marks = np.zeros(len(lines), np.int8), list[str]()
    notes: Notes = []
    for column, labels in told.items():
        sign = roles.signs[column]
        of_word = {word: sign.outcome(word) for word in labels.names}
        found = np.array(list(of_word.values()), np.int8)
        unknown = found == Outcome.UNKNOWN
        if unknown.any():
            _refuse_unknown(roles, column, labels, unknown, lines)
        fine = [word for word, outcome in of_word.items() if outcome <= Outcome.UNKNOWN]
        marks += [word.partition(" by ")[0] for word in of_word if of_word[word] > Outcome.UNKNOWN]
        blank_among_words = len(told) == 1 and len(fine) > 1 and any(map(is_blank, fine))
        if unknown.any() or blank_among_words or (sign is STATUS and len(fine) > 1):
            name = quoted(roles.header.names[column])
            notes.append(Remark(f"Counted as finished, by {name}: {some(fine, 6)}."))
        outcomes = np.maximum(outcomes, np.where(unknown, 0, found).astype(np.int8)[labels.codes])
    if roles.tool and roles.tool.signs and not told:
        notes.append(Remark("No column says which runs failed, so all count."))
    return outcomes, list(dict.fromkeys(marks)), notes


def _refuse_unknown(
    roles: Roles, column: int, labels: Labels, unknown: Bools, lines: Sequence[int]
) -> None:
    """Ask about statuses that we do not know, unless the column turns out to hold no statuses."""
    name, words = roles.header.names[column], labels.names
    odd = list(compress(words, unknown))
    none_known = all(map(is_blank, compress(words, ~unknown)))
    no_status = none_known and heads(LOOSE_HEADERS, name)
    if roles.of.get("status") == column or no_status or (len(words) == 1 and is_number(words[0])):
        return
    raise roles.table.error(
        lines[labels.rows_of(unknown.argmax())[0]],
        name,
        f"it is not known whether {some(odd, 5)} means that the run finished. The statuses are "
        f"{some(words, 12)}. To choose: --finished A,B lists all that mean a success, and "
        "--column status= keeps every row.",
    )


def time_limit(roles: Roles, options: Options, unit: str | None) -> float:
    """Return the time limit in the unit of the times, or infinity."""
    if options.timeout is None:
        return np.inf
    name = roles.table.name
    if not roles.may_hold_runs:
        raise InputError(f"{name}: it holds means and no single runs; leave out --timeout.")
    return in_unit("--timeout", options.timeout, unit, name=name)


def suspected_limit(times: Floats) -> Notes:
    """Return a note if far more times sit at the largest value than at any other.

    A run is ended a moment after its limit, so times just above a round number count as one value.
    """
    times = np.sort(times[np.isfinite(times)], axis=None)
    if not len(times) or times[-1] <= 0:
        return []
    longest = times[-1]
    round_number = float(Context(prec=2, rounding=ROUND_DOWN).create_decimal(f"{longest:.15g}"))
    for limit, width in ((longest, 0.0), (round_number, longest / round_number - 1)):
        below = times[times < limit]
        at_limit = len(times) - len(below)
        if not (0 <= width <= JITTER and at_limit >= FEWEST_AT_A_LIMIT and len(below)):
            continue
        as_close = below.searchsorted(below * (1 + width), "right") - np.arange(len(below))
        if at_limit > 2 * as_close.max():
            seen = f"The longest time, {limit:.10g}, occurs {at_limit:,} times and looks"
            if width:
                seen = f"{at_limit:,} times lie at or just above {limit:.10g}, which looks"
            cure = f"--timeout {limit:.10g} takes such runs as cut off"
            return [Assumption(f"{seen} like a time limit. It is taken as a run time; {cure}.")]
    return []
