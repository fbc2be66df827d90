"""The refusals of a file that carry more than a message."""

from stochsched.errors import InputError
from stochsched.jobs.reading.options import Options


class BadRowsError(InputError):
    """A refusal of the rows on these `lines` of a table, which can be read without them.

    `doubt` is what the user must be told if it is.
    """

    lines: set[int]
    doubt: str


class NoRunsError(InputError):
    """A refusal of a runner's log in which no run has ended."""


class Offer(InputError):
    """A refusal that leaves nothing to choose, so its message ends in a call with `options`."""

    causes: str
    options: Options
