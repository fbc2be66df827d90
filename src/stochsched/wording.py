"""Names and counts as they stand in messages."""

from typing import SupportsInt

from stochsched.errors import TooLargeError


def printable(text: str) -> str:
    """A name must not move the cursor of the terminal that shows it."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def quoted(text: str) -> str:
    if len(text) > 60:
        text = text[:60] + "…"
    return f'"{printable(text)}"'


def some(names: list[str], shown: int = 12) -> str:
    listed = ", ".join(map(quoted, names[:shown]))
    if len(names) > shown:
        return f"{listed} and {len(names) - shown:,} more"
    return listed


def count(number: SupportsInt, noun: str) -> str:
    return f"1 {noun}" if int(number) == 1 else f"{int(number):,} {noun}s"


def too_large(name: str, what: str) -> TooLargeError:
    return TooLargeError(f"{name}: it has more than {what}, which is the limit; split the table.")
