"""The shapes of JSON that are tables: records, names to seconds, and what hyperfine writes."""

from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeGuard

from stochsched.errors import InputError
from stochsched.jobs.reading.notes import LeftOut
from stochsched.jobs.reading.tables import json_syntax
from stochsched.jobs.reading.tables.file_bytes import MAX_DEPTH, Text, not_read
from stochsched.jobs.reading.tables.json_syntax import Number, Record, Value, ValueFault, cell_text
from stochsched.jobs.reading.tables.table import Row, Table, no_such_table
from stochsched.jobs.reading.vocabulary import TIMES, role_of, words_of
from stochsched.wording import quoted, some, too_large

MAX_COLUMNS = 10_000
MAX_CELLS = 10**8
# Its other fields have a key for each wildcard and input file.
_SNAKEMAKE = ("s", "h:m:s", "rule_name")
_SHAPES = (
    'give a list of records such as [{"job": "a", "time": 1.5}], one such record a line, '
    'or names with their seconds such as {"a": 1.5, "b": [2, 3]}'
)


def json_table(text: Text, wanted: int | str | None = None) -> Table:
    """Return the table of a JSON file. Of several lists of records, it is the one that is `wanted`.

    A list below the outermost object counts only then, and goes by its keys with dots between.
    """
    if json_syntax.is_json_lines(text):
        return _records(text, json_syntax.lines(text), "JSON Lines", "line")
    whole = json_syntax.document(text)
    if _is_records(whole):
        return _records(text, enumerate(whole, 1), "JSON records")
    if isinstance(whole, dict):
        lists = {key: v for key, v in _lists_in(whole) if key in whole or key == str(wanted)}
        if len(lists) > 1 and wanted is None:
            raise InputError(
                f"{text.name}: {some(list(lists))} each hold records; choose one with --table."
            )
        if wanted is not None and lists and str(wanted) not in lists:
            raise no_such_table(text.name, wanted, list(lists))
        for key, records in lists.items():
            if wanted is None or key == str(wanted):
                return _list_in_object(text, whole, key, records)
        if _is_snakemake(whole) or type(whole.get("job")) is str:
            return _records(text, [(1, whole)], "one JSON record")
        if table := _names_to_seconds(text, whole):
            return table
    cure = f"{_SHAPES}; or name a list of records within it, as in --table data.runs"
    raise not_read(text.name, "JSON of another shape", cure)


def _is_records(value: Value) -> TypeGuard[list[Value]]:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _lists_in(record: Record, path: str = "") -> Iterator[tuple[str, list[Value]]]:
    """Yield each list of records within nested objects, after the keys that lead to it."""
    for key, value in record.items():
        if _is_records(value):
            yield path + key, value
        elif isinstance(value, dict) and path.count(".") < MAX_DEPTH:
            yield from _lists_in(value, f"{path}{key}.")


def _list_in_object(text: Text, whole: Record, key: str, records: list[Value]) -> Table:
    table = _hyperfine(text, records) if key == "results" else None
    if table is None:
        shape = f"JSON records under {quoted(key)}"
        others = [other for other in whole if not f"{key}.".startswith(f"{other}.")]
        table = _records(text, enumerate(records, 1), shape)
        table = table.noting(LeftOut(len(others), "other key", others[:5]))
    return replace(table, title=key)


def _is_snakemake(record: Record) -> bool:
    return "h:m:s" in record and "s" in record and "io_in" in record and "job" not in record


def _records(
    text: Text, records: Iterable[tuple[int, Value]], shape: str, noun: str = "record"
) -> Table:
    """Make a table of records. Any may bring a new key, so all are read first."""
    place = f"{noun} {{}}".format
    columns: dict[str, str] = {}
    # A row is one string, since a string for each cell would take five times the memory.
    numbers, joined = array("q"), list[bytes]()
    for number, record in records:
        try:
            cells = _cells(record)
        except ValueFault as fault:
            raise InputError(f"{text.name}, {place(number)}: {fault}") from None
        # This keeps the columns in their order, adds new ones, and leaves missing ones empty.
        cells = columns | cells
        if len(cells) > len(columns):
            columns = dict.fromkeys(cells, "")
        if len(columns) > MAX_COLUMNS or len(columns) * len(joined) > MAX_CELLS:
            limit = f"{MAX_COLUMNS:,} keys or {MAX_CELLS:,} cells"
            raise too_large(f"{text.name}, {place(number)}", limit)
        numbers.append(number)
        joined.append(_joined(cells.values()))
    if not columns:
        raise InputError(f"{text.name}, {place(1)}: the records are empty; {_SHAPES}.")

    def rows() -> Iterator[Row]:
        for number, row in zip(numbers, joined, strict=True):
            cells = row.decode().split("\0")
            yield number, cells + [""] * (len(columns) - len(cells))

    header = [cell_text(key) for key in columns]
    return text.tool_table(shape, header, rows, len(joined), place)


def _joined(cells: Collection[str]) -> bytes:
    """Join a row's cells into one string, escaped as by `cell_text`."""
    row = "\0".join(cells)
    if row.count("\0") >= len(cells):
        row = "\0".join(map(cell_text, cells))
    return row.encode(errors="backslashreplace")


def _cells(record: Value) -> dict[str, str]:
    if not isinstance(record, dict):
        raise ValueFault('this is no record such as {"job": "a", "time": 1.5}; remove it.')
    if _is_snakemake(record):
        record = {key: record[key] for key in _SNAKEMAKE if key in record}
    return json_syntax.flattened(record)


def _names_to_seconds(text: Text, whole: Record) -> Table | None:
    """Make a table of names with their seconds, as pytest-split keeps them; or return None."""
    times = [value if isinstance(value, list) else [value] for value in whole.values()]
    if {type(time) for time in chain(*times)} - {type(None)} != {Number}:
        return None
    names = [cell_text(name) for name in whole]
    if any(role_of(words_of(name[:100])) in ("job", "machine", *TIMES) for name in names[:50]):
        return None

    def rows() -> Iterator[Row]:
        for number, (name, runs) in enumerate(zip(names, times, strict=True), 1):
            for time in runs or [None]:
                yield number, [name, cell_text(time)]

    def place(number: int) -> str:
        return f"key {quoted(names[number - 1])}"

    form = "JSON of names and their seconds"
    return text.tool_table(form, ["job", "time (s)"], rows, sum(map(len, times)), place)


def _hyperfine(text: Text, results: list[Value]) -> Table | None:
    """Make a table of hyperfine's runs, whose times are always seconds; or return None."""
    needs = {"command", "times", "mean", "user", "system"}
    commands = [result for result in results if isinstance(result, dict) and needs <= result.keys()]
    if len(commands) < len(results):
        return None
    uses = Counter(result["command"] for result in commands if isinstance(result["command"], str))
    runs = []
    for number, result in enumerate(commands, 1):
        try:
            runs += [(number, cells) for cells in _hyperfine_runs(result, uses)]
        except ValueFault as fault:
            raise InputError(f"{text.name}, result {number}: {fault}") from None
    return text.tool_table(
        "hyperfine's JSON",
        ["job", "time (s)", "exit_code"],
        lambda: ((number, list(cells)) for number, cells in runs),
        len(runs),
        "result {}".format,
    )


def _hyperfine_runs(result: Record, uses: Counter[str]) -> Iterator[tuple[str, str, str]]:
    job, times = cell_text(result["command"]), result["times"]
    # A parameter that only --prepare uses is not in the command, but makes another job.
    if uses[job] > 1 and result.get("parameters"):
        job += f" {cell_text(result['parameters'])}"
    # Early versions wrote no exit codes.
    codes = result.get("exit_codes", ["0"] * len(times) if isinstance(times, list) else None)
    if not (isinstance(times, list) and isinstance(codes, list) and len(times) == len(codes)):
        raise ValueFault('"times" and "exit_codes" are no lists of one length; export it again.')
    for time, code in zip(times, codes, strict=True):
        # A run that was killed may have no code, and must not pass for a success.
        yield job, cell_text(time), "-1" if code is None else cell_text(code)
