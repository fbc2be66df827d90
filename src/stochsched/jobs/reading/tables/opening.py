"""Which format a file has, and so which tables it holds, and which ways there are to split them."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from stochsched.jobs import run_log
from stochsched.jobs.reading.notes import LeftOut, Remark
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.tables.arff import arff_table
from stochsched.jobs.reading.tables.benchmark_folder import folder_table
from stochsched.jobs.reading.tables.build_logs import refuse_build_logs
from stochsched.jobs.reading.tables.delimited import delimited_tables
from stochsched.jobs.reading.tables.file_bytes import Text, decoded, name_of, not_read, read_bytes
from stochsched.jobs.reading.tables.fixed_width import fixed_width_table
from stochsched.jobs.reading.tables.json_tables import json_table
from stochsched.jobs.reading.tables.junit import junit_table
from stochsched.jobs.reading.tables.markdown import markdown_tables
from stochsched.jobs.reading.tables.swf import swf_table
from stochsched.jobs.reading.tables.table import TOP_ROWS, Table
from stochsched.model.limits import MAX_JOBS
from stochsched.wording import too_large
from stochsched.writing.csv_text import PAIR_COLUMNS, unescaped

MAX_COLUMNS = 10**6
# How a file of each syntax begins. The first that fits is taken.
_STARTS = {
    "JSON": r"""(\s*(//|```).*\n)*+\s*(\{\s*["'}]|\[\s*[{\["\]]|\[[\s\d.]+,)""",
    "HTML": r"(?is)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b",
    "XML": r"\s*<(\?xml|!DOCTYPE|!--|testsuites?\s|[?!a-zA-Z][^>,]*>\s*<)",
    "YAML": r"(#.*\s+)*+(---\s*\n)?(- )?[\w-]+:( .*)?\r?\n(\s*(- )?[\w-]+:( .*)?\r?\n| *- )",
}
_IF_A_TABLE = "if it holds a table all the same, give its --header or its --delimiter"


class Split(NamedTuple):
    """A workbook, a folder or a DataFrame, which comes split into tables already."""

    name: str
    tables: list[Table]


Content = Text | Split


def opened(path: Path, encoding: str | None) -> Content:
    """Return the text of a file, or the tables of a workbook or a folder."""
    name = name_of(path)
    if name == str(path) and path.is_dir():
        return Split(name, [folder_table(path, encoding)])
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from stochsched.jobs.reading.tables.workbook import sheets

        return Split(name, sheets(name, content))
    if run_log.is_log_of_run(content):
        content += run_log.completion(content)
    return decoded(name, content, encoding)


def tables_in(content: Content, options: Options) -> list[Table]:
    """Return a table for each sheet or list of a file, or for each way to split its text."""
    if isinstance(content, Split):
        return content.tables
    if run_log.is_log_of_run(content.data):
        return [table_of_run_log(content)]
    start = "".join(line[:2000] for line in islice(content.lines(), 20))
    syntax = next((what for what, begins in _STARTS.items() if re.match(begins, start)), None)
    if options.delimiter or syntax not in ("JSON", "XML"):
        for line in islice(content.lines(), TOP_ROWS):
            marks = max(map(line.count, options.delimiter or ",;\t|"))
            check_width(content.name, max(marks + 1, len(line.split(None, MAX_JOBS + 1))), options)
    if options.delimiter:
        return delimited_tables(content, options)
    # Markdown may begin like any of them, and the output of a test may hold a table.
    is_report = syntax == "XML" and "<testsuite" in start
    if not is_report and (tables := markdown_tables(content, options)):
        return tables
    if syntax == "JSON" and not isinstance(options.header, int):
        return [json_table(content, options.table)]
    if syntax == "XML" and not isinstance(options.header, int):
        return [junit_table(content)]
    if options.header is None:
        refuse_build_logs(content)
        if syntax:
            raise not_read(content.name, syntax, f"give a CSV or xlsx table, or {_IF_A_TABLE}")
    table = arff_table(content) or swf_table(content) or fixed_width_table(content)
    if table:
        return [table]
    if start.startswith(",".join(PAIR_COLUMNS)):
        return [_as_written_by_read(table) for table in delimited_tables(content, options)]
    return delimited_tables(content, options)


def check_width(name: str, columns: int, options: Options) -> None:
    """Refuse a table with too many columns, before their names are looked at one by one."""
    most = MAX_JOBS + 1 if options.transpose else MAX_COLUMNS
    if columns > most:
        raise too_large(name, f"{most:,} columns")


def table_of_run_log(text: Text, with_unended: bool = False) -> Table:
    """Make a table of the log of `run`. A run that never ended says nothing of its job's time."""
    left_out = () if with_unended else (run_log.RUNNING, run_log.INTERRUPTED)
    table = text.table(
        lambda: run_log.rows_in(text.name, text.lines(), left_out), ",", headed=True, by_tool=True
    )
    table = table.noting(LeftOut(run_log.torn_rows(text.data), "row{} that a crash cut short"))
    if not with_unended:
        table = table.noting(Remark("Left out: the rows of runs that were running or interrupted."))
    return table


def _as_written_by_read(table: Table) -> Table:
    """Undo what `read --output` did to names. They come from a file that was read, so they hold."""
    rows = table.rows
    return replace(
        table,
        rows=lambda: ((line, list(map(unescaped, cells))) for line, cells in rows()),
        by_tool=True,
    )
