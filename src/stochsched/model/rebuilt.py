"""Copies of an immutable dataclass that are as immutable as the original."""

from dataclasses import fields
from typing import Any


class Rebuilt:
    """A dataclass that is built anew from its fields, when it is unpickled or copied.

    numpy would else hand back arrays that can be written to.
    """

    def __getstate__(self: Any) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def __setstate__(self: Any, state: dict[str, Any]) -> None:
        # Pickles of earlier releases lack some fields, and hold cached values besides.
        names = state.keys() & {entry.name for entry in fields(self)}
        self.__init__(**{name: state[name] for name in names})
