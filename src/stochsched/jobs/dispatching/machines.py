"""The machines of a dispatcher: their names, and which of them may start jobs."""

from collections.abc import Container, Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from stochsched.errors import InputError
from stochsched.model.machine_names import kind_of_copy
from stochsched.numerics.arrays import Floats
from stochsched.wording import quoted, some

# So many different jobs must fail in a row before their computer is set aside.
FAILURES = 3
# It then rests until the others have ended so many jobs each.
REST = 2
# Each further rest is so many times as long.
LONGER = 4


@dataclass
class Record:
    """A computer's failures since it last finished a job. `jobs` are the first few of them."""

    failures: int = 0
    jobs: set[str] = field(default_factory=set)
    rests: int = 0


class Machines:
    """The machines of a dispatcher, with their pauses and their records of failure.

    `like[i]` is the machine whose times machine i took when it was added, or i. A machine is set
    aside while its `rest` is above 0. `changes` counts how often the machines that may start jobs
    have changed. `alike` says that only their number was given. The `unproven` ones have yet to
    finish a job for a runner. Machines on one `computer`, which has the number of the first of
    them, share their record and their rest.
    """

    def __init__(self, names: Iterable[str], alike: bool) -> None:
        self.names = list(names)
        self.alike = alike
        self.like = list(range(len(self.names)))
        self.computer = list(range(len(self.names)))
        self._records = [Record() for _ in self.names]
        self.paused = np.zeros(len(self.names), bool)
        self.rest = np.zeros(len(self.names), np.int64)
        self.unproven: set[int] = set()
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
        self.computer.append(len(self.computer))
        self._records.append(Record())
        self.paused = np.append(self.paused, False)
        self.rest = np.append(self.rest, 0)
        self.changes += 1

    def group(self, keys: Iterable[Hashable]) -> None:
        """Put the machines that have the same key on one computer."""
        first: dict[Hashable, int] = {}
        self._records = [deepcopy(self.record(i)) for i in range(len(self))]
        self.computer = [first.setdefault(key, i) for i, key in enumerate(keys)]
        self.rest = self.rest[self.computer]
        self.changes += 1

    def record(self, i: int) -> Record:
        """Return the record of the computer of machine i."""
        return self._records[self.computer[i]]

    def beside(self, i: int) -> list[int]:
        """Return the machines on the computer of machine i, with itself."""
        return [k for k, own in enumerate(self.computer) if own == self.computer[i]]

    def pause_computer(self, i: int, paused: bool) -> None:
        """Pause or resume the machines on the computer of machine i."""
        self.paused[self.beside(i)] = paused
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

    def usable(self, column: Floats, failed_on: Iterable[int]) -> Floats:
        """A job's means, and inf where it may not start now.

        It avoids the machines that are set aside, and those that failed it and are unproven or
        keep failing, unless that leaves it none.
        """
        mean = self.spread(column)
        mean[self.paused] = np.inf
        failing = [i for i in failed_on if self.record(i).failures > 1 or i in self.unproven]
        for avoided in (self.rest.nonzero()[0], failing):
            if len(avoided):
                others = mean.copy()
                others[avoided] = np.inf
                mean = others if others.min() < np.inf else mean
        return mean

    def pause(self, name: object, paused: bool) -> None:
        """Pause or resume the machines of this name or kind. Resuming forgets their failures."""
        for i in self.called(name):
            self.paused[i] = paused
            if not paused:
                self._clear(i)
        self.changes += 1

    def finished(self, i: int) -> None:
        """Record that machine i finished a job, which clears its failures."""
        if i in self.unproven:
            self.unproven.difference_update(self.beside(i))
        if self.record(i).failures:
            self._clear(i)
        self._count_down()

    def failed(self, i: int, job: str) -> None:
        """Record that a job failed on machine i, and set the machine aside if too many did."""
        self._count_down()
        record = self.record(i)
        record.failures += 1
        if len(record.jobs) < FAILURES:
            record.jobs.add(job)
        if len(record.jobs) < FAILURES or self.rest[i]:
            return
        working = ~self.paused & (self.rest == 0)
        working[self.beside(i)] = False
        if working.any():
            self.rest[self.beside(i)] = REST * len(self) * LONGER ** min(record.rests, 10)
            record.rests += 1
            self.changes += 1
        else:  # what fails everywhere says nothing of a machine
            for k in set(self.computer):
                self._clear(k)

    def _clear(self, i: int) -> None:
        self.changes += bool(self.rest[i])
        self._records[self.computer[i]] = Record()
        self.rest[self.beside(i)] = 0

    def _count_down(self) -> None:
        if self.rest.any():
            self.changes += bool((self.rest == 1).any())
            self.rest = np.maximum(self.rest - 1, 0)
