"""What the user is told about a reading. Each step returns its notes, and they are worded last."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stochsched.wording import count, some


class Remark(NamedTuple):
    """A sentence on how the file was understood."""

    text: str


class LeftOut(NamedTuple):
    """So many things that are not used, with some of their names. `what` is a noun for `count`."""

    number: int
    what: str
    names: Sequence[str] = ()
    advice: str = ""


class Assumption(NamedTuple):
    """A sentence on what was taken for something that the file leaves open."""

    text: str


class TooLow(NamedTuple):
    """A reason why the expected cost of a plan will come out too low."""

    reason: str


Note = Remark | LeftOut | Assumption | TooLow
Notes = list[Note]


def how_it_was_read(notes: Iterable[Note]) -> list[str]:
    """Word the remarks and what was left out, each once."""
    sentences = []
    for note in notes:
        if isinstance(note, Remark):
            sentences.append(note.text)
        elif isinstance(note, LeftOut) and note.number:
            names = f" ({some(list(note.names), 30)})" if note.names else ""
            sentences.append(f"Left out: {count(note.number, note.what)}{names}.{note.advice}")
    return list(dict.fromkeys(sentences))


def what_was_assumed(notes: Sequence[Note]) -> list[str]:
    """Word the assumptions, each once, and then why the cost is too low."""
    sentences = [note.text for note in notes if isinstance(note, Assumption)]
    if reasons := [note.reason for note in reversed(notes) if isinstance(note, TooLow)]:
        why = ", and ".join(reasons)
        sentences.append(f"The cost is optimistic, as {why}; --history allows for that.")
    return list(dict.fromkeys(sentences))
