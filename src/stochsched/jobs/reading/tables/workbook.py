"""The sheets of an xlsx workbook as rows of text."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from operator import itemgetter
from xml.etree import ElementTree

import openpyxl
from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import to_excel

from stochsched.errors import InputError, TooLargeError
from stochsched.jobs.reading.tables.file_bytes import MAX_BYTES
from stochsched.jobs.reading.tables.table import NEVER_COMPUTED, Row, Table, stored_text
from stochsched.wording import too_large

MAX_MERGED = 10**7
# Twice as many as Excel has.
MAX_ROW = 2**21
Cells = Callable[[], Iterator[Sequence[ReadOnlyCell | EmptyCell]]]

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


# The left, top, right and bottom of merged cells.
Area = tuple[int, int, int, int]


@contextmanager
def _opening(name: str) -> Iterator[None]:
    """Turn any error of openpyxl into a refusal, and silence its warnings on skipped features."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{name}: cannot read it as a workbook ({error}); save it again as .xlsx or CSV."
        ) from None


def sheets(name: str, data: bytes) -> list[Table]:
    """Return a table for each visible sheet."""
    with _opening(name):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if not any(part.startswith("xl/") for part in archive.namelist()):
            raise InputError(f"{name}: this is a zip archive, and no workbook; unpack the table.")
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large(name, "1 GB unpacked")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        parts, tables = _sheet_parts(archive), []
        for sheet in visible:
            sheet.reset_dimensions()
            table = _table(name, sheet.iter_rows, archive.read(parts[sheet.title]), book.epoch)
            part = f'sheet "{sheet.title}"' if len(visible) > 1 else ""
            tables.append(replace(table, part=part, title=sheet.title))
        return tables


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the file in the archive of each sheet, by the sheet's title."""
    book = next(part for part in archive.namelist() if re.fullmatch(r"xl/_rels/.*\.rels", part))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in ElementTree.fromstring(archive.read(book))
    }
    listing = ElementTree.fromstring(archive.read(book.replace("_rels/", "").removesuffix(".rels")))
    return {
        sheet.get("name", ""): targets.get(value, "")
        for sheet in listing.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _table(name: str, cells: Cells, xml: bytes, epoch: datetime) -> Table:
    # Merged cells and formulas without a stored value read as empty, which would forbid a pair.
    merged = [range_boundaries(area.decode()) for area in _MERGED.findall(xml)]
    if (
        sum((right - left + 1) * (bottom - top + 1) for left, top, right, bottom in merged)
        > MAX_MERGED
    ):
        limit = f"more than {MAX_MERGED:,} merged cells, which is the limit"
        raise TooLargeError(f"{name}: it has {limit}; unmerge them.")
    merged.sort(key=itemgetter(1), reverse=True)
    unknown = {coordinate_to_tuple(cell.decode()) for cell in _WITHOUT_VALUE.findall(xml)}

    def stored() -> Iterator[Row]:
        """Yield the rows that the file has. openpyxl makes up an empty one for each gap."""
        for line, row in enumerate(cells(), 1):
            if line > MAX_ROW:
                raise too_large(name, f"{MAX_ROW:,} rows, with the empty ones")
            if row:
                texts = enumerate((_text(cell, epoch) for cell in row), 1)
                yield line, [NEVER_COMPUTED if (line, k) in unknown else t for k, t in texts]

    return Table(name, partial(_rows, name, stored, merged), typed=True, place="row {}".format)


def _rows(name: str, stored: Callable[[], Iterator[Row]], merged: list[Area]) -> Iterator[Row]:
    """Yield the rows, with its value in each cell of a merged area. The top area comes last."""
    rows, ahead = stored(), list(merged)
    value_of: dict[Area, str] = {}
    while True:
        with _opening(name):
            line, cells = next(rows, (0, []))
        if not line:
            return
        while ahead and ahead[-1][1] <= line:
            left, top, _, _ = area = ahead.pop()
            value_of[area] = "".join(cells[left - 1 : left]) * (top == line)
        value_of = {area: value for area, value in value_of.items() if area[3] >= line}
        for (left, _, right, _), value in value_of.items():
            cells += [""] * (right - len(cells))
            # Across from the first column it is a title, which stays one cell.
            last = right if left > 1 else left
            cells[left - 1 : last] = [value] * (last - left + 1)
        yield line, cells


def _text(cell: ReadOnlyCell | EmptyCell, epoch: datetime) -> str:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    # A duration of a day or more has a date in the workbook's first year, unless its format says
    # that it is elapsed.
    is_early = isinstance(value, datetime) and value.year <= max(epoch.year, 1900)
    if is_early and "y" not in cell.number_format.lower():
        value = timedelta(days=to_excel(value, epoch))
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}s"
    return "" if value is None else stored_text(value)
