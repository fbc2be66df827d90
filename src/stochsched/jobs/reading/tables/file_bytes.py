"""A user's file as lines of text, or the name of the format that it has instead."""

import codecs
import io
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Any

from stochsched.errors import InputError
from stochsched.jobs.reading.notes import Note, Remark
from stochsched.jobs.reading.tables.table import Row, Table
from stochsched.wording import quoted, too_large

MAX_BYTES = 10**9
# For the formats that are held in memory as a whole, or as a tree.
MAX_DOCUMENT_BYTES = 10**8
MAX_DEPTH = 50
TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep, which is the limit; flatten it."
STDIN = "-"
_PIECE = 2**24
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that Windows-1252 lacks, whole words beyond ASCII, or pieces of UTF-8.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|\xc3[\x80-\xbf]|\xe2\x80")
_AS_CSV = 'give a CSV or xlsx table, headed "job,time" or "job,M1,M2"'
_UNPACK = "unpack it first, or pipe it in with - as the file"
_NO_TABLES = {
    rb"\xd0\xcf\x11\xe0": ("an old or locked workbook", "save it as .xlsx or CSV"),
    rb"(?s)PK.{28}mimetypeapplication/vnd.oasis": ("an OpenDocument file", "save it as .xlsx"),
    rb"\x1f\x8b": ("a gzip archive", _UNPACK),
    rb"BZh\d1AY": ("a bzip2 archive", _UNPACK),
    rb"\xfd7zXZ": ("an xz archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb"PAR1[\0-\x1f]": ("Parquet", _AS_CSV),
    rb"ARROW1\0": ("Arrow or Feather", _AS_CSV),
    rb"SQLite format 3": ("an SQLite database", _AS_CSV),
    rb"\x89HDF": ("HDF5", _AS_CSV),
    rb"\x93NUMPY": ("a numpy file", "load it, and pass the array to stochsched.solve"),
    rb"\x80[\x02-\x05]": ("a Python pickle", _AS_CSV),
    rb"version https://git-lfs": ("a pointer of Git LFS", "get its file with git lfs pull"),
    rb"%PDF": ("a PDF", _AS_CSV),
    rb"\x89PNG|\xff\xd8\xff": ("an image", _AS_CSV),
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{,100}encoding=["'](?!utf|ucs)([\w-]+)""", re.IGNORECASE)


def name_of(path: Path) -> str:
    """Return what messages call this file."""
    return "standard input" if str(path) == STDIN else str(path)


def read_bytes(path: Path) -> bytes:
    """Return the bytes of a file or a pipe, unless they are too many or known to be no table."""
    name, data = name_of(path), io.BytesIO()
    try:
        if str(path) != STDIN and path.stat().st_size > MAX_BYTES:
            raise too_large(name, "1 GB")
        with (
            open(sys.stdin.fileno(), "rb", closefd=False)
            if name != str(path)
            else path.open("rb") as file
        ):
            while piece := file.read(_PIECE):
                if data.write(piece) and data.tell() > MAX_BYTES:
                    raise too_large(name, "1 GB")
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot read it ({why}); check the path.") from None
    for start, (what, cure) in _NO_TABLES.items():
        if re.match(start, data.getvalue()):
            raise not_read(name, what, cure)
    return data.getvalue()


def not_read(name: str, what: str, cure: str = _AS_CSV) -> InputError:
    """Return the refusal of a file in a format that we do not read."""
    return InputError(f"{name}: this is {what}, which is not read; {cure}.")


@dataclass(frozen=True)
class Text:
    """A text file and its encoding. It stays bytes, as one wide character would double a string."""

    name: str
    data: bytes
    codec: str
    notes: tuple[Note, ...] = ()

    def lines(self) -> Iterator[str]:
        """Yield the lines with their ends. Joined files have a byte-order mark on any line."""
        lines = io.TextIOWrapper(io.BytesIO(self.data), self.codec, newline="")
        if self._is_plain:
            return lines
        return map(str.rstrip, map(str.lstrip, lines, repeat("\ufeff")), repeat("\x1a"))

    @cached_property
    def _is_plain(self) -> bool:
        """Whether no line has a mark to strip. Searching once is quicker than line by line."""
        marks = (codecs.BOM_UTF8, b"\x1a")
        return self.codec == "utf-8" and not any(mark in self.data for mark in marks)

    @cached_property
    def top(self) -> list[str]:
        """The starts of the first lines that hold anything, by which a format is known."""
        return [line[:10_000] for line in islice(self.lines(), 500) if line.strip()]

    def document(self, what: str) -> str:
        """Return all of it, with plain line ends, for a format that is not read line by line."""
        if len(self.data) > MAX_DOCUMENT_BYTES:
            raise too_large(self.name, f"{MAX_DOCUMENT_BYTES // 10**6} MB of {what}")
        whole = io.TextIOWrapper(io.BytesIO(self.data), self.codec).read()
        return whole.lstrip("\ufeff").rstrip("\x1a")

    def table(self, rows: Callable[[], Iterator[Row]], delimiter: str = "", **more: Any) -> Table:
        """Make a table of a format that has one row a line."""
        return Table(self.name, rows, self.has_more_than, delimiter, notes=self.notes, **more)

    def tool_table(
        self,
        form: str,
        header: list[str],
        rows: Callable[[], Iterator[Row]],
        count: int,
        place: Callable[[int], str],
    ) -> Table:
        """Make a table of a tool's `count` rows, from 1 on, under a header that it lacks."""
        return Table(
            self.name,
            lambda: chain([(0, list(header))], rows()),
            lambda most: count >= most,
            typed=True,
            headed=True,
            by_tool=True,
            place=lambda line: place(max(line, 1)),
            across="field",
            notes=(Remark(f"Format: {form}."), *self.notes),
        )

    def has_more_than(self, count: int) -> bool:
        """Say whether more than so many lines hold anything."""
        if max(map(self.data.count, (b"\n", b"\r"))) <= count:
            return False
        filled = (line for line in self.lines() if line.strip(',;|" \t\r\n')[:2] not in ("", "# "))
        return any(number > count for number, _ in enumerate(filled))


def decoded(name: str, data: bytes, encoding: str | None) -> Text:
    """Return these bytes as text: in the given encoding, or else in the one that they show."""
    codec = encoding or next((c for mark, c in _MARKS.items() if data.startswith(mark)), None)
    start = data[:200]
    if not codec and start.count(0) > len(start) / 5:
        codec = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if (line := _first_fault(name, data, codec or "utf-8")) is None:
        return Text(name, data, codec or "utf-8")
    if not codec and (declared := _XML_ENCODING.match(data)):
        return decoded(name, data, declared[1].decode())
    if codec or _NOT_WESTERN.search(data) or _first_fault(name, data, "cp1252"):
        raise InputError(
            f"{name}, line {line}: this is not {codec or 'UTF-8 or Western'} text; "
            "save the file as UTF-8, or name its code page, as in --encoding cp1251."
        )
    note = "The file is not UTF-8 and was read as Windows-1252; --encoding sets another."
    return Text(name, data, "cp1252", (Remark(note),))


def _first_fault(name: str, data: bytes, codec: str) -> int | None:
    """Return the first line that is not in this encoding, or None."""
    try:
        b"".decode(codec), io.TextIOWrapper(io.BytesIO(), codec)
        decoder, line = codecs.getincrementaldecoder(codec)(), 1
    except LookupError:
        raise InputError(f"{quoted(codec)} is no encoding; try one such as cp1250.") from None
    for first in range(0, len(data), _PIECE):
        try:
            text = decoder.decode(data[first : first + _PIECE], first + _PIECE >= len(data))
        except UnicodeError as error:
            return data.count(b"\n", 0, first + getattr(error, "start", 0)) + 1
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(
                f"{name}, line {line}: a NUL byte is no text; save the table as CSV or xlsx."
            )
        line += text.count("\n")
    return None
