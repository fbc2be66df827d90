"""The log that `run` writes. It is only appended to, so a crash may leave half a row in it."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from stochsched.reading.sources.file_bytes import Text
from stochsched.reading.sources.source import Row, Source
from stochsched.wording import count

RUNNING, OK, FAILED, TIMEOUT, INTERRUPTED = "running", "ok", "failed", "timeout", "interrupted"
STATUSES = (RUNNING, OK, FAILED, TIMEOUT, INTERRUPTED)
# Ends a row that was cut short. The status comes last, so a row that has one is whole.
TORN = "torn"
HEADER = re.compile(rb"job,machine,start,end,(\w+,)*status\r?\n")
_FORMULA = re.compile(r"'*[-=+@\t\r]")


def escaped(name: str) -> str:
    """No spreadsheet runs it as a formula, and `unescaped` gives it back."""
    return f"'{name}" if _FORMULA.match(name) else name


def unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def is_run_log(data: bytes) -> bool:
    """A start is logged before anything else."""
    return bool(HEADER.match(data)) and f",{RUNNING}\n".encode() in data


def completion(data: bytes) -> bytes:
    """What to append so that the last row ends, and is marked if it was cut short."""
    is_quoted = data.count(b'"') % 2
    if data.endswith(b"\n") and not is_quoted:
        return b""
    closing = _rest_of_character(data) + b'"' * is_quoted
    text = (data + closing).decode(errors="replace")
    header, *_, last = csv.reader(io.StringIO(text, newline=""))
    if len(last) < len(header):
        return closing + f"{',' * (len(header) - len(last))}{TORN}\n".encode()
    is_cut = any(status.startswith(last[-1]) and status != last[-1] for status in STATUSES)
    return closing + (f" {TORN}\n" if is_cut else "\n").encode()


def _rest_of_character(data: bytes) -> bytes:
    """Bytes that make a whole character of one that was cut in two."""
    decoder = codecs.getincrementaldecoder("utf-8")("ignore")
    decoder.decode(data[-3:])
    begun = decoder.getstate()[0]
    for size, byte in product((1, 2, 3), (b"\x80", b"\xa0")) if begun else ():
        if len((begun + byte * size).decode(errors="ignore")) == 1:
            return byte * size
    return b""


def run_log_source(text: Text, every_row: bool = False) -> Source:
    """The text must have had its `completion`. A run that never ended says nothing of its job."""
    left_out = (TORN,) if every_row else (TORN, RUNNING, INTERRUPTED)

    def rows() -> Iterator[Row]:
        reader, line = csv.reader(text.lines()), 1
        try:
            for cells in reader:
                if cells and not cells[-1].endswith(left_out):
                    yield line, list(map(unescaped, cells)) if has_marks else cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise source.error(line, None, f"this is no CSV ({error}); mend the row.") from None

    has_marks = b"'" in text.data
    source = replace(text.source(rows, ","), headed=True, by_tool=True)
    if torn := text.data.count(f"{TORN}\n".encode()):
        source.said.append(f"Left out: {count(torn, 'row')} that a crash cut short.")
    if not every_row:
        source.said.append("Left out: the rows of runs that were running or interrupted.")
    return source
