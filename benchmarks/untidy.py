"""Bad rows, merged cells and failing commands at ten times the size; and oversized inputs."""

import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks.measure import Process, Row, duration, process

# Times the command without the start of Python, which would flatter a ratio.
_COMMAND = """
import contextlib, io, sys, time
import stochsched.cli.read, stochsched.cli.run, stochsched.jobs.reading.tables.workbook
from stochsched.cli import main
started = time.perf_counter()
with contextlib.redirect_stdout(io.StringIO()):
    status = main(sys.argv[1:])
print(status, time.perf_counter() - started)
"""


def _command(folder: Path, status: int, *words: str) -> tuple[Process, float]:
    """Run a command that must end with this status. Also return its time after the imports."""
    run = process([sys.executable, "-c", _COMMAND, *words], folder)
    if int(run.output.split()[0]) != status:
        sys.exit(f"{words} did not end with {status}")
    return run, float(run.output.split()[1])


def _bad_names(folder: Path, rows: int) -> float:
    lines = (f"{'J' if k % 100 == 0 else 'j'}ob{k // 10},{k % 7 + 1}\n" for k in range(rows))
    (folder / "log.csv").write_text("job,time\n" + "".join(lines))
    return _command(folder, 0, "read", "log.csv", "--machines", "2", "--skip-bad-rows")[1]


def _workbook(path: Path, rows: int, old: str = "", new: str = "") -> None:
    """Write a log with two rows a job, and replace a text of its sheet."""
    book = openpyxl.Workbook()
    book.active.append(["job", "time"])
    for k in range(rows):
        book.active.append([f"job{k // 2}", k % 7 + 1])
    book.save(plain := path.with_suffix(".zip"))
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as copy:
        for part in source.namelist():
            copy.writestr(part, source.read(part).replace(old.encode(), new.encode()))


def _merged(*areas: str) -> tuple[str, str]:
    cells = "".join(f'<mergeCell ref="{area}"/>' for area in areas)
    return "</sheetData>", f"</sheetData><mergeCells>{cells}</mergeCells>"


def _merged_cells(folder: Path, rows: int) -> float:
    areas = (f"A{k}:A{k + 1}" for k in range(2, rows + 2, 2))
    _workbook(folder / "log.xlsx", rows, *_merged(*areas))
    return _command(folder, 0, "read", "log.xlsx", "--machines", "2")[1]


def _failing(
    command: str, machines: str = "here=2,far=2", retries: int = 0
) -> Callable[[Path, int], float]:
    def seconds(folder: Path, jobs: int) -> float:
        (folder / "commands").write_text("".join(f"{command} # {k}\n" for k in range(jobs)))
        flags = ["--log", f"{jobs}.csv", "--machines", machines, "--via", "far=env"]
        flags += ["--retries", str(retries)]
        return _command(folder, int(command == "false"), "run", "commands", *flags)[1]

    return seconds


def tenfold() -> Iterator[Row]:
    for work, size, seconds in (
        ("`--skip-bad-rows` with 1 % of bad names, rows", 20_000, _bad_names),
        ("a workbook with merged cells, rows", 4_000, _merged_cells),
        ("commands that fail on two computers", 500, _failing("false")),
        ("the same, tried twice, on 4 workers and 1", 250, _failing("false", "here=4,far", 1)),
        ("commands that fail on one of two", 500, _failing('[ "$STOCHSCHED_MACHINE" = here ]')),
    ):
        with TemporaryDirectory() as folder:
            small, large = (seconds(Path(folder), size * times) for times in (1, 10))
        measured = f"{large / small:.1f} times ({duration(large)} against {duration(small)})"
        yield Row(
            f"{work}: {10 * size:,} over {size:,}", measured, "at most 15", large <= 15 * small
        )


def oversized() -> Iterator[Row]:
    with TemporaryDirectory() as name:
        folder, columns = Path(name), range(2_000_000)
        _workbook(folder / "merged.xlsx", 4, *_merged("B2:XFD1048576"))
        _workbook(folder / "row.xlsx", 4, '<row r="5"', '<row r="2000000000"')
        (folder / "wide.csv").write_text(
            f"job,{','.join(f'm{k}' for k in columns)}\na{',1' * len(columns)}"
        )
        for work, file in (
            ("a huge merged range", "merged.xlsx"),
            ("a row number of two billion", "row.xlsx"),
            ("two million columns", "wide.csv"),
        ):
            run = _command(folder, 2, "read", file, "--machines", "2")[0]
            measured = f"{duration(run.seconds)}, {run.megabytes:.0f} MB"
            met = run.seconds <= 3 and run.megabytes <= 1000
            yield Row(f"the refusal of {work}", measured, "at most 3 s, 1 GB", met)
