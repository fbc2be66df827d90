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
from xml.etree import ElementTree

import openpyxl
from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import to_excel

from stochsched.errors import InputError
from stochsched.jobs.reading.tables.file_bytes import MAX_BYTES
from stochsched.jobs.reading.tables.table import NEVER_COMPUTED, Row, Table, stored_text
from stochsched.wording import too_large

# The left, top, right and bottom of merged cells.
Area = tuple[int, int, int, int]
Cells = Callable[[], Iterator[Sequence[ReadOnlyCell | EmptyCell]]]

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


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
            table = _table(name, sheet.iter_rows, archive.read(parts[sheet.title]))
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


def _table(name: str, cells: Cells, xml: bytes) -> Table:
    # Merged cells and formulas without a stored value read as empty, which would forbid a pair.
    merged = [range_boundaries(area.decode()) for area in _MERGED.findall(xml)]
    unknown = {coordinate_to_tuple(cell.decode()) for cell in _WITHOUT_VALUE.findall(xml)}
    return Table(
        name, partial(_rows, name, cells, merged, unknown), typed=True, place="row {}".format
    )


def _rows(
    name: str, sheet: Cells, merged: list[Area], unknown: set[tuple[int, int]]
) -> Iterator[Row]:
    rows = enumerate(sheet(), 1)
    corner: dict[tuple[int, int], str] = {}
    while True:
        with _opening(name):
            line, row = next(rows, (0, ()))
            cells = [_text(cell) for cell in row]
        if not line:
            return
        if unknown:
            cells = [NEVER_COMPUTED if (line, k) in unknown else c for k, c in enumerate(cells, 1)]
        for left, top, right, bottom in merged:
            if top <= line <= bottom:
                cells += [""] * (right - len(cells))
                value = corner.setdefault((left, top), cells[left - 1])
                # Across from the first column it is a title, which stays one cell.
                last = right if left > 1 else left
                cells[left - 1 : last] = [value] * (last - left + 1)
        yield line, cells


def _text(cell: ReadOnlyCell | EmptyCell) -> str:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    # A duration of a day or more has a date in 1900, unless its format says that it is elapsed.
    if isinstance(value, datetime) and value.year <= 1900 and "y" not in cell.number_format.lower():
        value = timedelta(days=to_excel(value))
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}s"
    return "" if value is None else stored_text(value)
