"""Writing a batch's log, which is also its state."""

import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self
from weakref import WeakSet

from stochsched.errors import InputError
from stochsched.reading.sources import run_log
from stochsched.reading.sources.file_bytes import decoded
from stochsched.reading.sources.source import Source
from stochsched.reading.vocabulary import clean
from stochsched.wording import quoted
from stochsched.writing.csv_text import csv_text

_OPEN: WeakSet["RunLog"] = WeakSet()


class Run(NamedTuple):
    """One row of the log, in Unix seconds. `end` is None while the job is `running`."""

    job: str
    machine: str
    start: float
    end: float | None
    status: str
    exit_code: int | None = None
    kind: str = ""
    size: float | None = None


class RunLog:
    """Locked while it is open. `past` has the last row of each start that it held then.

    `more` names the columns, of kind and size, that a new log gets too.
    """

    def __init__(self, path: Path, more: Sequence[str] = ()) -> None:
        self.path = path
        self.columns = ["job", "machine", "start", "end", *more, "exit_code", "status"]
        self.past: list[Run] = []
        self._unwritten = b""
        try:
            self._file = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o666)
        except OSError as error:
            raise self.unwritable(error) from None
        try:
            self._lock()
            self._take_over()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def finished(self) -> set[str]:
        """By their `clean` names, as a list of jobs gives them."""
        return {clean(run.job) for run in self.past if run.status == run_log.OK}

    def add(self, run: Run) -> None:
        """It is on disk after the next `flush`."""
        cells = run._asdict()
        cells |= {"start": f"{run.start:.6f}", "end": None if run.end is None else f"{run.end:.6f}"}
        row = [cells.get(column) for column in self.columns]
        escaped = [run_log.escaped(cell) if isinstance(cell, str) else cell for cell in row]
        self._unwritten += csv_text([escaped]).encode(errors="backslashreplace")

    def flush(self) -> None:
        """Raises OSError. The next call goes on where this one stopped."""
        if not self._unwritten:
            return
        if os.fstat(self._file).st_nlink == 0:
            raise OSError(0, "it was deleted")
        while self._unwritten:
            self._unwritten = self._unwritten[os.write(self._file, self._unwritten) :]
        os.fsync(self._file)

    def close(self) -> None:
        _OPEN.discard(self)
        os.close(self._file)

    def unwritable(self, error: OSError) -> InputError:
        return InputError(
            f"{self.path}: the log cannot be written ({error.strerror}); "
            "check its folder, its rights and the space left."
        )

    def _lock(self) -> None:
        import fcntl  # not on Windows, where the rest of Dispatcher works

        if not stat.S_ISREG(os.fstat(self._file).st_mode):
            raise InputError(f"{self.path}: a log must be an ordinary file; name one.")
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.path}: another run is using this log; wait for it, or give another log."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.path}: the log cannot be locked ({error.strerror}); put it on a local disk."
            ) from None
        _OPEN.add(self)

    def _take_over(self) -> None:
        """End a torn row, and close the runs that a crash left open."""
        with open(self._file, "rb", closefd=False) as file:
            data = file.read()
        header = csv_text([self.columns]).encode()
        if header.startswith(data):
            self._unwritten = header.removeprefix(data)
        elif run_log.HEADER.match(data):
            self._unwritten = run_log.completion(data)
            self._read(
                run_log.run_log_source(
                    decoded(str(self.path), data + self._unwritten, "utf-8"), every_row=True
                )
            )
        else:
            raise InputError(
                f'{self.path}, line 1: a log of run is headed "job,machine,start,end,status", and '
                "this file is not; name a new log, and give past runs as the history."
            )
        last = max((run.end or run.start for run in self.past), default=0.0)
        for k, run in enumerate(self.past):
            if run.end is None:
                self.past[k] = run._replace(end=last, status=run_log.INTERRUPTED)
                self.add(self.past[k])
        try:
            self.flush()
        except OSError as error:
            raise self.unwritable(error) from None
        with suppress(OSError):  # a new file's name must last too, where a folder can be synced
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def _read(self, source: Source) -> None:
        rows, runs = source.rows(), {}
        _, self.columns = next(rows)
        for line, cells in rows:
            try:
                job, machine, start, end, *_, status = cells
                run = Run(job, machine, float(start), float(end) if end else None, status.strip())
            except ValueError:
                problem = f"{quoted(','.join(cells))} is no row of this log; mend or remove it."
                raise source.error(line, None, problem) from None
            runs[job, run.start] = run
        self.past = list(runs.values())


def _close_in_child() -> None:
    """A forked worker would else hold the lock after its runner was killed."""
    for log in list(_OPEN):
        log.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
