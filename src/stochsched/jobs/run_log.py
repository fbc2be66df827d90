"""The log that `run` writes, which is also a batch's state: writing it, and reading it back.

It is only appended to, so a crash may leave half a row at its end.
"""

import csv
import hashlib
import io
import os
import re
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self
from weakref import WeakSet

from stochsched.errors import InputError
from stochsched.wording import clean, quoted
from stochsched.writing.csv_text import csv_text, unescaped

RUNNING, OK, FAILED, TIMEOUT, INTERRUPTED = "running", "ok", "failed", "timeout", "interrupted"
STATUSES = (RUNNING, OK, FAILED, TIMEOUT, INTERRUPTED)
# Ends a row that was cut short. The status comes last, so a row that has one is whole.
TORN = "torn"
# The column that tells by which command a job ran, if that is not its name.
DIGEST = "digest"
# A spreadsheet saves it with a byte-order mark, and with other line ends.
_HEADER = re.compile(rb"(\xef\xbb\xbf)?job,machine,start,end,(\w+,)*status\r?\n")
_OPEN: WeakSet["RunLog"] = WeakSet()


def is_log_of_run(data: bytes) -> bool:
    """Say whether a file has the log's header and a start, which is logged before all else."""
    return bool(_HEADER.match(data) and re.search(rf",{RUNNING}\r?\n".encode(), data))


def completion(data: bytes) -> bytes:
    """Return what to append so that the last row ends, and is marked if it was cut short."""
    is_quoted = data.count(b'"') % 2
    if data.endswith(b"\n") and not is_quoted:
        return b""
    closing = _rest_of_character(data) + b'"' * is_quoted
    text = (data + closing).decode(errors="replace")
    header, *_, last = csv.reader(io.StringIO(text, newline=""))
    if len(last) < len(header):
        return closing + f"{',' * (len(header) - len(last))}{TORN}\n".encode()
    status = last[-1]
    end = last[header.index("end")]
    if not end and RUNNING.startswith(status):
        return closing + f"{RUNNING.removeprefix(status)}\n".encode()
    # `run` writes exit codes and a status in each row. People may leave the status empty.
    is_cut = any(each.startswith(status) and each != status for each in STATUSES)
    is_cut &= bool(status) or "exit_code" in header
    return closing + (f" {TORN}\n" if is_cut else "\n").encode()


def _rest_of_character(data: bytes) -> bytes:
    """Return the bytes that make a whole character of one that was cut in two."""
    endings = (byte * size for size in range(4) for byte in (b"\x80", b"\xa0"))
    whole = (end for end in endings if (data[-4:] + end).decode(errors="replace")[-1:] != "\ufffd")
    return next(whole, b"")


def torn_rows(data: bytes) -> int:
    """Count the rows that a crash cut short."""
    return len(re.findall(rf"{TORN}\r?\n".encode(), data))


def rows_in(
    name: str, lines: Iterable[str], left_out: tuple[str, ...] = ()
) -> Iterator[tuple[int, list[str]]]:
    """Yield each whole row of a completed log after its line, unless its status is `left_out`."""
    reader = csv.reader(lines)
    line = 1
    try:
        for cells in reader:
            if cells and not cells[-1].endswith((TORN, *left_out)):
                yield line, list(map(unescaped, cells)) if "'" in "".join(cells) else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: this is no CSV ({error}); mend the row.") from None


def _digest(command: bytes) -> str:
    """Return a short hash. It begins with a letter, so that no spreadsheet makes it a number."""
    return f"h{hashlib.sha256(command).hexdigest()[:12]}"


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
    """A log that is open for writing, and locked. `past` has the last row of each earlier start.

    `more` names the columns, of kind and size, that a new log gets too. If today's `commands` are
    not the names of their jobs, it also gets their digests.
    """

    def __init__(
        self, path: Path, more: Sequence[str] = (), commands: Mapping[str, bytes] | None = None
    ) -> None:
        commands = commands or {}
        self.path = path
        self.has_named_jobs = any(own.strip() != job.encode() for job, own in commands.items())
        more = [*more, DIGEST] if self.has_named_jobs else more
        self.columns = ["job", "machine", "start", "end", *more, "exit_code", "status"]
        self.past: list[Run] = []
        self._digests = {job: _digest(command) for job, command in commands.items()}
        # By job, the digest of its last success, or "".
        self._succeeded: dict[str, str] = {}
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
        """The jobs that have succeeded and not `changed`, by their `clean` names."""
        return self._succeeded.keys() - self.changed

    @property
    def changed(self) -> list[str]:
        """The jobs whose last success was with another command than today's."""
        last = self._succeeded
        return [
            job for job, digest in self._digests.items() if last.get(job) not in (None, "", digest)
        ]

    def add(self, run: Run) -> None:
        """Add a row. It is on disk after the next `flush`."""
        cells = run._asdict()
        cells |= {"start": f"{run.start:.6f}", "end": None if run.end is None else f"{run.end:.6f}"}
        cells[DIGEST] = self._digests.get(run.job)
        row = [cells.get(column) for column in self.columns]
        self._unwritten += csv_text([row]).encode(errors="backslashreplace")

    def flush(self) -> None:
        """Write the added rows to disk, or raise OSError. The next call goes on from there."""
        if not self._unwritten:
            return
        if os.fstat(self._file).st_nlink == 0:
            raise OSError(0, "it was deleted")
        while self._unwritten:
            self._unwritten = self._unwritten[os.write(self._file, self._unwritten) :]
        os.fsync(self._file)

    def close(self) -> None:
        """Close the file, which ends the lock."""
        _OPEN.discard(self)
        os.close(self._file)

    def unwritable(self, error: OSError) -> InputError:
        """Return the message for an error in writing."""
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
        elif _HEADER.match(data):
            self._unwritten = completion(data)
            self._read(data + self._unwritten)
        else:
            raise InputError(
                f'{self.path}, line 1: a log of run is headed "job,machine,start,end,status", and '
                "this file is not; name a new log, and give past runs as the history."
            )
        last = max((run.end or run.start for run in self.past), default=0.0)
        for k, run in enumerate(self.past):
            if run.end is None:
                self.past[k] = run._replace(end=last, status=INTERRUPTED)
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

    def _read(self, data: bytes) -> None:
        """Take the columns and the past runs from the bytes of a completed log."""
        lines = io.StringIO(data.decode("utf-8-sig", errors="replace"), newline="")
        rows = rows_in(str(self.path), lines)
        runs, digests = {}, {}
        _, self.columns = next(rows)
        for line, cells in rows:
            if not any(cells):
                continue
            try:
                job, machine, start, end, *_, status = cells
                run = Run(job, machine, float(start), float(end) if end else None, status.strip())
            except ValueError:
                problem = f"{quoted(','.join(cells))} is no row of this log; mend or remove it."
                raise InputError(f"{self.path}, line {line}: {problem}") from None
            runs[job, run.start] = run
            digests[job, run.start] = dict(zip(self.columns, cells, strict=False)).get(DIGEST, "")
        self.past = list(runs.values())
        self._succeeded = {clean(r.job): digests[key] for key, r in runs.items() if r.status == OK}


def _close_in_child() -> None:
    """Close all logs in a forked worker, which would else hold their locks after a kill."""
    for log in list(_OPEN):
        log.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
