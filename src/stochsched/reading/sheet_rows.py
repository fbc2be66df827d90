"""A user's file as numbered rows of text, however it was saved."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from stochsched.errors import InputError, TooLargeError

MAX_BYTES = 2**30
# Stands for a formula whose value a workbook does not hold.
NEVER_COMPUTED = "=?"
Row = tuple[int, list[str]]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

# Bytes that Windows-1252 lacks, whole words beyond ASCII, or pieces of UTF-8.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|\xc3[\x80-\xbf]|\xe2\x80")


@dataclass
class Source:
    """One way to read a file. `length` is about its number of rows, known before they are read.

    Numbers in a `typed` source were written by Python, so a point in them is a decimal point.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    length: int
    delimiter: str = ""
    typed: bool = False
    unit: str = "line"
    assumed: list[str] = field(default_factory=list)

    def top(self) -> list[Row]:
        """The first rows that hold anything, where the header must be."""
        return list(islice(self.filled_rows(), 30))

    def filled_rows(self) -> Iterator[Row]:
        for line, cells in self.rows():
            if (text := "".join(cells).strip()) and not (
                text[:2] == "# " and text == cells[0].strip()
            ):
                yield line, cells

    def error(self, line: int, column: str | None, problem: str) -> InputError:
        place = f"{self.name}, {self.unit} {line}" + (
            f", column {quoted(column)}" if column else ""
        )
        return InputError(f"{place}: {problem}")


def printable(text: str) -> str:
    """A name must not move the cursor of the terminal that shows it."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def quoted(text: str) -> str:
    return f'"{printable(text[:60])}{"…" * (len(text) > 60)}"'


def too_large(name: str, what: str) -> TooLargeError:
    return TooLargeError(f"{name}: it has more than {what}, which is the limit; split the table.")


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(str(path), "1 GB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path.") from None


def text_readings(path: Path, data: bytes, encoding: str | None) -> list[Source]:
    """A text file split by each delimiter that it may have."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or locked workbook; save it as .xlsx or CSV.")
    text, assumed = _decode(str(path), data, encoding)
    declared = re.match(r'"?sep=(.)"?[^\S\r\n]*[\r\n]', text, re.IGNORECASE)
    length = text.count("\n") or text.count("\r")
    return [
        Source(str(path), partial(_split, str(path), text, mark), length, mark, assumed=assumed)
        for mark in (declared[1] if declared else ",;\t|")
    ]


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    codec = encoding or next((c for mark, c in _MARKS.items() if data.startswith(mark)), None)
    start, assumed = data[:200], []
    if not codec and start.count(0) > len(start) / 5:
        codec = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(codec or "utf-8")
    except LookupError:
        raise InputError(f"{quoted(str(codec))} is no encoding; try one such as cp1250.") from None
    except UnicodeDecodeError as error:
        if codec or _NOT_WESTERN.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, line {line}: this is not {codec or 'UTF-8 or Western'} text; "
                "save the file as UTF-8, or name its code page, as in --encoding cp1251."
            ) from None
        text = data.decode("cp1252")
        assumed = ["The file is not UTF-8 and was read as Windows-1252; --encoding sets another."]
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name}, line {line}: a NUL byte is no text; save the table as CSV or xlsx."
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), assumed


def _split(name: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}; check its quotation marks.") from None
