"""The machines of a dispatcher: their names, and which of them may start jobs."""

from collections.abc import Container, Iterable

import numpy as np

from stochsched.errors import InputError
from stochsched.model.machine_names import kind_of_copy
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted, some


class Machines:
    """The machines of a dispatcher, and which of them are `paused`.

    `like[i]` is the machine whose times machine i took when it was added, or i. `changes` counts
    how often the machines that may start jobs have changed. `alike` says that only their number
    was given.
    """

    def __init__(self, names: Iterable[str], alike: bool) -> None:
        self.names = list(names)
        self.alike = alike
        self.like = list(range(len(self.names)))
        self.paused = np.zeros(len(self.names), bool)
        self.changes = 0

    def __len__(self) -> int:
        return len(self.names)

    def called(self, name: object) -> list[int]:
        """Return the machine of this name, or all copies of this kind."""
        found = [i for i, own in enumerate(self.names) if name in (own, kind_of_copy(own))]
        if not found:
            raise InputError(
                f"there is no machine {quoted(str(name))}; choose from {some(self.names)}."
            )
        return found

    def key_of(self, i: int, keys: Container[str]) -> str | None:
        """Find machine i among `keys`: by name, by kind, or as the machine that it is like."""
        for key in (self.names[i], kind_of_copy(self.names[i])):
            if key in keys:
                return key
        return None if self.like[i] == i else self.key_of(self.like[i], keys)

    def add(self, name: str, like: str) -> None:
        """Add a machine with the times of the one called `like`."""
        model = self.called(like)[0]
        if not isinstance(name, str) or not name.strip() or name in self.names:
            raise InputError(f"machine {name!r:.60} needs a name, as text, that no other has.")
        self.names.append(name)
        self.like.append(model)
        self.paused = np.append(self.paused, False)
        self.changes += 1

    def pause(self, machines: list[int], paused: bool) -> None:
        """Pause or resume these machines."""
        self.paused[machines] = paused
        self.changes += 1

    def row(self, i: int, rows: int) -> int:
        """Return machine i's row in a table with one row for all, or none for added machines."""
        while rows > 1 and i >= rows:
            i = self.like[i]
        return min(i, rows - 1)

    def spread(self, column: Floats) -> Floats:
        """Expand a column of such a table to one entry for each machine."""
        if len(column) == 1:
            return np.full(len(self), column[0])
        later = [column[self.row(i, len(column))] for i in range(len(column), len(self))]
        return np.concatenate([column, later])
