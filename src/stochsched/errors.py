"""Errors whose message is meant for the user, and is shown without a traceback."""

from numbers import Integral


class StochschedError(Exception):
    """The base of every error that the library raises on purpose."""


class InputError(StochschedError, ValueError):
    """A table, config or argument cannot be used as given."""


class TooLargeError(InputError):
    """The work would pass a stated limit of size or memory, so it was not started."""


class SolverError(StochschedError):
    """An LP solver did not deliver a certified optimum."""


class PolicyError(StochschedError):
    """A policy raised, or made a decision that cannot be carried out."""


def check_whole(name: str, value: object, least: int) -> None:
    """Raise an InputError unless the argument `name` is a whole number from `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r:.60}; it must be a whole number from {least}.")
