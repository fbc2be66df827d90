"""A folder of Snakemake's benchmark files as one table, each job named by its file."""

from collections.abc import Iterator
from pathlib import Path

from stochsched.errors import InputError
from stochsched.jobs.reading.notes import LeftOut
from stochsched.jobs.reading.tables.delimited import delimited_rows
from stochsched.jobs.reading.tables.file_bytes import decoded, read_bytes
from stochsched.jobs.reading.tables.json_tables import json_table
from stochsched.jobs.reading.tables.table import Row, Table


def folder_table(folder: Path, encoding: str | None) -> Table:
    """Return the runs in all benchmark files below a folder."""
    found, others = {}, []
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = path.relative_to(folder).as_posix()
        if (lines := _benchmark(path, encoding)) is not None:
            found[name] = list(_runs(lines))
        if not found.get(name):
            others.append(name)
    if not found:
        raise InputError(
            f"{folder}: this folder holds none of Snakemake's benchmark files; give a table."
        )
    stems = {name: name.removesuffix(Path(name).suffix) for name in found}
    distinct = len(set(stems.values())) == len(stems)
    rows, places = [["path", "s", "h:m:s", "rule_name"]], ["header"]
    for name, runs in found.items():
        for line, seconds, rule in runs:
            rows.append([stems[name] if distinct else name, seconds, "", rule])
            places.append(f"{name}, line {line}")
    width = 4 if any(row[3] for row in rows[1:]) else 3
    return Table(
        str(folder),
        lambda: enumerate(row[:width] for row in rows),
        headed=True,
        by_tool=True,
        place=lambda row: places[min(row, len(places) - 1)],
        notes=(LeftOut(len(others), "file{} with no benchmark", others[:5]),),
    )


def _benchmark(path: Path, encoding: str | None) -> list[Row] | None:
    """Return the rows of a benchmark file, as JSON Lines or with tabs; None for another file."""
    is_json = path.suffix == ".jsonl"
    try:
        with path.open("rb") as file:
            start = file.readline(10_000)
        if not (b'"h:m:s":' in start if is_json else b"s\th:m:s" in start[:12]):
            return None
    except OSError:
        pass  # reading it will say why not
    text = decoded(str(path), read_bytes(path), encoding)
    return list(json_table(text).rows() if is_json else delimited_rows(text, "\t"))


def _runs(lines: list[Row]) -> Iterator[tuple[int, str, str]]:
    """Yield the line, the seconds and the rule, which only --benchmark-extended writes."""
    header = lines[0][1]
    for line, cells in lines[1:]:
        if any(cells) and cells != header:
            yield line, cells[0], dict(zip(header, cells, strict=False)).get("rule_name", "")
