"""A pandas DataFrame as a table. Its header is row 0."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from stochsched.errors import InputError
from stochsched.jobs.reading.cells import starts_again
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.tables.opening import Content, Split, check_width, opened
from stochsched.jobs.reading.tables.table import Row, Table, stored_text
from stochsched.jobs.reading.tools import tool_of
from stochsched.jobs.reading.vocabulary import COMMAND_WORDS, LOOSE_JOB_WORDS, role_of, words_of


def opened_table(
    frame: Any, options: Options, name: str = "DataFrame", is_log: bool = False
) -> tuple[Content, Options]:
    """Open a path or a frame. If no column names a frame's jobs, the options name its index.

    The whole numbers of an unnamed index name no job in a log, as row 3 is not job 3 of today.
    """
    if isinstance(frame, Path):
        return opened(frame, options.encoding), options
    if frame.columns.nlevels > 1:
        raise InputError(
            f"{name}: its columns have several levels; keep the one that names the machines."
        )
    check_width(name, len(frame.columns), options)
    has_named_index = any(level is not None for level in frame.index.names)
    if has_named_index:
        frame = frame.reset_index(allow_duplicates=True)
    columns = dict(options.columns)
    header = [str(column) for column in frame.columns]
    roles = [role_of(words_of(heading)) for heading in header]
    named = "job" in roles or "job" in options.columns or bool(tool_of(header))
    if options.transpose:
        named = has_named_index
    elif has_named_index and not named and not roles[0]:
        named, columns["job"] = True, header[0]
    counts_rows = frame.index.dtype.kind in "iu"
    by_index = not (named or (counts_rows and _has_better_names(frame, header)))
    if by_index and counts_rows:
        if is_log and not has_named_index:
            columns["job"] = ""
        elif starts_again(list(map(str, frame.index))):
            frame = frame.reset_index(drop=True)

    def rows() -> Iterator[Row]:
        yield 0, ["job", *header] if by_index else header
        cells = frame.astype(object).where(frame.notna(), "")
        for number, row in enumerate(cells.itertuples(index=by_index, name=None), 1):
            yield number, list(map(stored_text, row))

    table = Table(
        name, rows, lambda count: len(frame) > count, typed=True, headed=True, place="row {}".format
    )
    return Split(name, [table]), replace(options, columns=columns)


def _has_better_names(frame: Any, header: list[str]) -> bool:
    """Say whether a column names the jobs better than an index of whole numbers does."""
    if any(words_of(name) in (*COMMAND_WORDS, *LOOSE_JOB_WORDS) for name in header):
        return True
    if not header:
        return False
    counts_from_0 = list(frame.index[:3]) == [0, 1, 2][: len(frame)]
    first = frame.iloc[:, 0]
    worded = any(isinstance(cell, str) and cell[:1].isalpha() and cell != "inf" for cell in first)
    return worded and (counts_from_0 or role_of(words_of(header[0])) is None)
