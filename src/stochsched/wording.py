"""Users' names, as they are compared and as they stand in messages; and counts in words."""

import unicodedata
from typing import SupportsInt

from stochsched.errors import TooLargeError


def clean(name: str) -> str:
    """Return a name without padding or invisible marks, and with its accents in one form."""
    stripped = name.strip().strip("\u200b\ufeff").strip()
    return unicodedata.normalize("NFC", stripped.replace("\xa0", " "))


def printable(text: str) -> str:
    """Escape control characters, so that a name cannot move the cursor of a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    """Put a user's text in quotation marks, cut short if it is long."""
    if len(text) > 60:
        text = text[:60] + "…"
    return f'"{printable(text)}"'


def some(names: list[str], shown: int = 12) -> str:
    """List the first few names, and count the rest."""
    listed = ", ".join(map(quoted, names[:shown]))
    if len(names) > shown:
        return f"{listed} and {len(names) - shown:,} more"
    return listed


def count(number: SupportsInt, noun: str) -> str:
    """Return "1 job" or "2 jobs". A {} in the noun says where the s goes, if not at its end."""
    ending = "" if int(number) == 1 else "s"
    return f"{int(number):,} " + (noun.replace("{}", ending) if "{}" in noun else noun + ending)


def too_large(name: str, what: str) -> TooLargeError:
    """Return the error for a file that has more than `what`."""
    return TooLargeError(f"{name}: it has more than {what}, which is the limit; split the table.")
