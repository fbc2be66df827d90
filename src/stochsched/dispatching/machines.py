"""The machines of a dispatcher: their names, and which of them may start jobs."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

import numpy as np

from stochsched.errors import InputError
from stochsched.model.machine_names import kind_of_copy
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted, some

# So many different jobs must fail in a row before their machine is set aside.
FAILURES = 3
# It then rests until the others have ended so many jobs each, and longer after each failed trial.
REST, LONGER = 2, 4


@dataclass
class Record:
    """A machine's failures since it last finished a job. `jobs` are the first few of them."""

    failures: int = 0
    jobs: set[str] = field(default_factory=set)
    rests: int = 0


class Machines:
    """`like` is the machine that one was added like, or itself.

    A machine is set aside while its `rest` is above 0. `changes` counts how often the machines
    that may start jobs have changed. `alike` says that only their number was given. The
    `unproven` ones have yet to finish a job for a runner.
    """

    def __init__(self, names: Iterable[str], alike: bool) -> None:
        self.names, self.alike = list(names), alike
        self.like = list(range(len(self.names)))
        self.records = [Record() for _ in self.names]
        self.paused = np.zeros(len(self.names), bool)
        self.rest = np.zeros(len(self.names), np.int64)
        self.unproven: set[int] = set()
        self.changes = 0

    def __len__(self) -> int:
        return len(self.names)

    def called(self, name: object) -> list[int]:
        """The machine of this name, or all copies of this kind."""
        found = [i for i, own in enumerate(self.names) if name in (own, kind_of_copy(own))]
        if not found:
            raise InputError(
                f"there is no machine {quoted(str(name))}; choose from {some(self.names)}."
            )
        return found

    def key_of(self, i: int, keys: Container[str]) -> str | None:
        """Its name, its kind, or else the key of the machine that it is like."""
        for key in (self.names[i], kind_of_copy(self.names[i])):
            if key in keys:
                return key
        return None if self.like[i] == i else self.key_of(self.like[i], keys)

    def add(self, name: str, like: str) -> None:
        model = self.called(like)[0]
        if not isinstance(name, str) or not name.strip() or name in self.names:
            raise InputError(f"machine {name!r:.60} needs a name, as text, that no other has.")
        self.names.append(name)
        self.like.append(model)
        self.records.append(Record())
        self.paused, self.rest = np.append(self.paused, False), np.append(self.rest, 0)
        self.changes += 1

    def row(self, i: int, rows: int) -> int:
        """Where it stands in a table that has one row for all, or none for later machines."""
        while rows > 1 and i >= rows:
            i = self.like[i]
        return min(i, rows - 1)

    def spread(self, column: Floats) -> Floats:
        """A column of such a table, with one entry for each machine."""
        if len(column) == 1:
            return np.full(len(self), column[0])
        later = [column[self.row(i, len(column))] for i in range(len(column), len(self))]
        return np.concatenate([column, later])

    def usable(self, column: Floats, failed_on: Iterable[int]) -> Floats:
        """A job's means, and inf where it may not start now.

        It avoids the machines that are set aside, and those that failed it and are unproven or
        keep failing, unless that leaves it none.
        """
        mean = self.spread(column)
        mean[self.paused] = np.inf
        failing = [i for i in failed_on if self.records[i].failures > 1 or i in self.unproven]
        for avoided in (self.rest.nonzero()[0], failing):
            if len(avoided):
                others = mean.copy()
                others[avoided] = np.inf
                mean = others if others.min() < np.inf else mean
        return mean

    def pause(self, name: object, paused: bool) -> None:
        for i in self.called(name):
            self.paused[i] = paused
            if not paused:
                self._clear(i)
        self.changes += 1

    def finished(self, i: int) -> None:
        self.unproven.discard(i)
        if self.records[i].failures:
            self._clear(i)
        self._count_down()

    def failed(self, i: int, job: str) -> None:
        self._count_down()
        record = self.records[i]
        record.failures += 1
        if len(record.jobs) < FAILURES:
            record.jobs.add(job)
        if len(record.jobs) < FAILURES or self.rest[i]:
            return
        working = ~self.paused & (self.rest == 0)
        working[i] = False
        if working.any():
            self.rest[i] = REST * len(self) * LONGER ** min(record.rests, 10)
            record.rests += 1
            self.changes += 1
        else:  # what fails everywhere says nothing of a machine
            for k in range(len(self)):
                self._clear(k)

    def _clear(self, i: int) -> None:
        self.changes += bool(self.rest[i])
        self.records[i], self.rest[i] = Record(), 0

    def _count_down(self) -> None:
        if self.rest.any():
            self.changes += bool((self.rest == 1).any())
            self.rest = np.maximum(self.rest - 1, 0)
