"""The command line: the flags of every command, and the choice between the commands."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Callable

from stochsched.cli.environment import users_environment
from stochsched.errors import SolverError, StochschedError
from stochsched.version import __version__

_MAX_WAIT = "a job that has waited so long takes the next free machine that can run it"


def _add_jobs(add: Callable[..., object]) -> None:
    add("file", metavar="FILE", nargs="?", help="the jobs; with --history, only today's list")
    _add_history(add)
    _add_reading(add)


def _add_run(add: Callable[..., object]) -> None:
    add("file", metavar="COMMANDS", help='one shell command a line, or a column "command"')
    add(
        "--log", required=True, metavar="LOG.csv", help="this batch's state, and tomorrow's history"
    )
    _add_history(add)
    add(
        "--via",
        action="append",
        metavar="'fast=ssh host'",
        help="what starts the shell of a kind of machine, or else of all; may be repeated",
    )
    add("--shell", default="sh", metavar="PROGRAM", help="runs each command; by default sh")
    add("--retries", type=int, default=0, metavar="N", help="further tries of a job that fails")
    add("--max-wait", metavar="T", help=_MAX_WAIT)
    _add_reading(add, timeout="end a job after T, such as 90s or 1h")


def _add_history(add: Callable[..., object]) -> None:
    add(
        "--history",
        action="append",
        metavar="LOG",
        help="past runs, from which every time is estimated; may be repeated",
    )


def _add_reading(
    add: Callable[..., object], timeout: str = "the time limit: a run of T or more was cut off"
) -> None:
    add(
        "--column",
        action="append",
        dest="columns",
        metavar="ROLE=HEADER",
        help="roles: job, machine, time, start, end, status, weight and more; may be repeated",
    )
    add("--header", metavar="LINE|none", help="the line of the header; with none, columns are 1, 2")
    add("--delimiter", metavar="CHARACTER", help="between the cells of a row; also tab and space")
    add("--table", metavar="NAME", help="a sheet, a list in JSON, or the n-th table in Markdown")
    add("--date-format", metavar="FORMAT", help="as for strptime, such as '%%d/%%m/%%Y %%H:%%M'")
    add("--skip-bad-rows", action="store_true", help="leave out a few rows that cannot be read")
    add("--machines", metavar="N|cpu=4,gpu", help="N identical ones, or these with so many copies")
    add("--transpose", action="store_true", help="the table has one row a machine")
    add("--timeout", metavar="T", help=timeout)
    add("--finished", metavar="A,B", help="the statuses that mean a success, if they are not known")
    add(
        "--distribution",
        metavar="NAME",
        help="for times that name none: exponential, deterministic, two_point, uniform, "
        "lognormal, gamma or empirical",
    )
    add("--cv", type=float, help="standard deviation over mean, for times that give none")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp1250")
    add("--decimal", metavar=".|,", help="the decimal mark, where the file leaves it open")


def _parser() -> argparse.ArgumentParser:
    from stochsched.bounds.registry import bound_names
    from stochsched.policies.registry import built_in

    parser = argparse.ArgumentParser(
        prog="stochsched", description="Stochastic scheduling on unrelated machines."
    )
    parser.add_argument("--version", action="version", version=f"stochsched {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("study", help="run the studies in this folder; takes Snakemake's arguments")
    solve = commands.add_parser(
        "solve",
        help="schedule a table of jobs, and certify how good the schedule is",
        description='FILE is CSV, xlsx, Markdown or JSON, headed "job,weight,M1,M2,..." (means), '
        '"job,machine,mean,sd" or "job,machine,time" (measurements); or the log of a known tool, '
        "such as sacct, GNU parallel or JUnit. - is standard input. `stochsched read` shows how it "
        "is understood.",
        allow_abbrev=False,
    )
    add = solve.add_argument
    _add_jobs(add)
    add(
        "--policy",
        action="append",
        metavar="NAME",
        help=f"{', '.join(built_in())}, or file.py:name; may be repeated",
    )
    add(
        "--bound",
        default="auto",
        metavar="NAME",
        help=f"the lower bound: {', '.join(bound_names())}, FILE.py:NAME, or auto for the best "
        "quick one",
    )
    add("--step", type=float, metavar="H", help="the LP's time step, in the unit of the table")
    add("--solver", metavar="cbc|highs", help="for the LP")
    add("--runs", type=int, metavar="N", help="simulation runs, where a value is not exact")
    add("--seed", type=int, default=2017, metavar="S", help="of the simulation")
    add("--json", action="store_true", help="print the result as JSON")
    add("--schedule", metavar="OUT.csv", help="write the best static plan")
    add("--report", metavar="OUT.html", help="write a page with a Gantt chart and the comparison")
    add = commands.add_parser(
        "read", help="show how a table or a log is understood; solves nothing", allow_abbrev=False
    ).add_argument
    _add_jobs(add)
    add("--output", metavar="OUT.csv", help="write it as a table of pairs, which solve reads")
    add = commands.add_parser(
        "next", help="say which jobs to start now, from a log of those so far", allow_abbrev=False
    ).add_argument
    _add_jobs(add)
    add("--log", metavar="LOG.csv", help="job,machine,start,end; end is empty for a running job")
    add("--now", metavar="T", help="by default the latest time in the log")
    add("--max-wait", metavar="T", help=_MAX_WAIT)
    add("--json", action="store_true", help="print the answer as JSON")
    run = commands.add_parser(
        "run", help="run shell commands, planned from past runs; resumes", allow_abbrev=False
    )
    _add_run(run.add_argument)
    add = commands.add_parser(
        "backtest", help="learn from a log's earlier runs, and score the rest", allow_abbrev=False
    ).add_argument
    add("file", metavar="LOG", help="past runs")
    _add_reading(add)
    add("--seed", type=int, default=2017, metavar="S", help="of the simulation")
    add("--json", action="store_true", help="print the result as JSON")
    add("--report", metavar="OUT.html", help="write a page with a plot of forecast against outcome")
    rerun = commands.add_parser("rerun", help="run one instance of a study's job alone")
    rerun.add_argument("recipe", metavar="RECIPE", help="the job's file under results/recipes")
    rerun.add_argument("instance", metavar="INSTANCE", help="such as machines=4,jobs=9,sample=0")
    return parser


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    # Sweeping numba's objects, as it loads and at exit, would take a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    arguments = sys.argv[1:] if arguments is None else arguments
    status = _status_of(arguments)
    if arguments[:1] == ["run"]:
        from stochsched.cli.run import leave_planner_behind

        leave_planner_behind(status)
    return status


def _status_of(arguments: list[str]) -> int:
    environment = users_environment()
    try:
        # Each command is imported when chosen, to keep start-up short.
        if arguments[:1] == ["study"]:
            from stochsched.cli.study import run_study

            run_study(arguments[1:])
        options = _parser().parse_args(arguments)
        if options.command == "rerun":
            from stochsched.cli.rerun import run_alone

            return run_alone(options)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        if options.command == "run":
            from stochsched.cli.run import run_commands

            return run_commands(options, environment)
        if options.command == "next":
            from stochsched.cli.next_jobs import run_next

            run_next(options)
        elif options.command == "backtest":
            from stochsched.cli.backtest import run_backtest

            run_backtest(options)
        elif options.command == "read":
            from stochsched.cli.read import run_read

            run_read(options)
        else:
            from stochsched.cli.solve import run_solve

            run_solve(options)
        sys.stdout.flush()
    except StochschedError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, SolverError) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
