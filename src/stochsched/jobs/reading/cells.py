"""What a cell looks like, before it is read: blank, a number or a date."""

import re
from itertools import pairwise

CANNOT = ("inf", "+inf", "infinity", "∞", "-", "–", "—", "−", "--")
MISSING = ("", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "?")
_NUMBER = re.compile(
    r"\s*([-+−]?[.,]?\d[\d.,:'’\s\u200b]*([eE][-+]?\d+)?|\d+(-| days?,? )\d+:[\d:.]+"
    r"|(\d[\d.,]* ?([mµμnu]?s|sec|m|h|hr|d|min|day|hour|minute|second|week)s?\.?,? ?)+|PT?\d\w+)\s*"
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"\s*(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(19|20)?\d\d"
    rf"|([a-z]{{3}},? )?(\d\d?[- /]{_MONTH}[- /]|{_MONTH} +\d\d?,? )[\d: ]+)([,T :].*)?",
    re.IGNORECASE,
)


def is_blank(cell: str) -> bool:
    """Say whether a cell is empty, or stands for no number, as NA and - do."""
    return cell.strip().casefold() in (*MISSING, *CANNOT)


def is_number(cell: str) -> bool:
    """Say whether a cell looks like a number or a duration."""
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell))


def is_date(cell: str) -> bool:
    """Say whether a cell looks like a date, with or without a time of day."""
    return len(cell) < 100 and bool(_DATE.fullmatch(cell))


def starts_again(cells: list[str]) -> bool:
    """Say whether these are row numbers that go back to 0, as after `pandas.concat`."""
    if not all(cell.isdecimal() for cell in cells):
        return False
    steps = list(pairwise(map(int, cells)))
    falls = [after for before, after in steps if after <= before]
    return 0 < len(falls) < len(steps) and not any(falls)


def counts_up(cells: list[str]) -> bool:
    """Say whether there are several cells, and they count from 0 or from 1."""
    first = int(cells[:1] == ["1"])
    return len(cells) > 1 and cells == [str(first + k) for k in range(len(cells))]
