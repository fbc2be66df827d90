"""The names of identical machines, and of the copies of one machine."""

import re
from collections import Counter

from stochsched.errors import InputError
from stochsched.wording import quoted


def numbered(machines: int) -> list[str]:
    """Return the names M1, M2 and so on."""
    return [f"M{i + 1}" for i in range(machines)]


def names_of_copies(file: str, names: list[str], copies: list[int]) -> list[str]:
    """Return each name so many times, as "cpu #1", "cpu #2". A single copy keeps its name."""
    every = [
        f"{name} #{k + 1}" if number > 1 else name
        for name, number in zip(names, copies, strict=True)
        for k in range(number)
    ]
    if clash := [name for name, times in Counter(every).items() if times > 1]:
        raise InputError(f"{file}: a copy would be called {quoted(clash[0])}; rename that one.")
    return every


def kind_of_copy(name: str) -> str:
    """Return the machine that "cpu #2" is a copy of. Any other name stays."""
    return re.sub(r"(?<=\S) #\d+$", "", name)
