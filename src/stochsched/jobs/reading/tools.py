"""The tables that known tools write, as data. Headers are in lower case, with | for or."""

from dataclasses import dataclass, field
from typing import NamedTuple

from stochsched.jobs.reading.outcomes import Outcome, Sign

SWF_FIELDS = (
    *("Job Number", "Submit Time", "Wait Time", "Run Time", "Allocated Processors"),
    *("Average CPU Time", "Used Memory", "Requested Processors", "Requested Time"),
    *("Requested Memory", "Status", "User ID", "Group ID", "Executable", "Queue", "Partition"),
    *("Preceding Job", "Think Time"),
)
STEP = "job step{}"
SUMMARY = "row{} of statistics over other rows"


class Skip(NamedTuple):
    """Leave a row out if its cell under one of `headers` matches; with `role`, only in that role.

    `what` has a {} for the plural s.
    """

    headers: str
    pattern: str
    what: str
    role: str | None = None


@dataclass(frozen=True)
class Tool:
    """The table that one tool writes. It is known by a header with a name from each of `needs`.

    A role goes to the first of its headers that is there. A job's name holds `within` these.
    `units` are those of bare numbers, and `signs` tell how a run ended. `remarks` are said where a
    cell matches, with the number of such rows, and `refusals` end the reading there. Under
    `step_ids`, an id that is cut short marks a step if it begins like that of the job above. A tool
    that never quotes has its delimiter as `splits_at`.
    """

    name: str
    needs: tuple[str, ...]
    roles: dict[str, str]
    units: dict[str, str] = field(default_factory=dict)
    signs: tuple[Sign, ...] = ()
    skips: tuple[Skip, ...] = ()
    remarks: tuple[Skip, ...] = ()
    refusals: tuple[Skip, ...] = ()
    within: tuple[str, ...] = ()
    step_ids: str = ""
    splits_at: str = ""


def _only(header: str, finished: str, cut_off: str = "") -> Sign:
    """Return the sign of a tool, which has few words for success, so that all others fail."""
    return Sign(header, finished, cut_off=cut_off, otherwise=Outcome.FAILED)


_SEVERAL = r"[2-9]|[1-9]\d+"
_ONE_MACHINE = (
    "Each job is planned on one whole machine, though several processors were used in {}."
)
_NEXTFLOW = _only("status", "completed|cached")
_GOOGLE = ("name", "iterations", "real_time", "cpu_time", "time_unit")
_GOOGLE_ROLES = {
    "job": "name",
    "time": "real_time",
    "unit": "time_unit",
}
TOOLS = (
    Tool(
        "Slurm's sacct output",
        ("jobid|jobidraw|jobname", "elapsed|elapsedraw"),
        {
            "job": "jobname|jobid|jobidraw",
            "machine": "nodelist",
            "time": "elapsedraw|elapsed",
        },
        units={"elapsedraw": "s"},
        step_ids="jobid|jobidraw",
        splits_at="|",
        signs=(_only("state", "completed|cd", "timeout|to|deadline|dl"),),
        skips=(
            Skip("jobid|jobidraw", r".*\..*", STEP),
            Skip("nodelist", r"None assigned", "run{} that never started"),
            Skip("nodelist", r".*[,\[].*", "run{} on several nodes", "machine"),
        ),
        remarks=(
            Skip("ncpus|alloccpus|nnodes", _SEVERAL, _ONE_MACHINE),
            Skip(
                "jobname|nodelist",
                r".*\+",
                "sacct cut names short in {}, so some may be merged; its --parsable keeps them.",
            ),
        ),
        refusals=(
            Skip(
                "jobid|jobidraw",
                r".*\+",
                "sacct cut this id short, so it may be a job or a step of one; "
                "run sacct with --parsable2, or with --allocations and JobID%30.",
                "job",
            ),
        ),
    ),
    Tool(
        "a Nextflow trace",
        ("task_id|hash|native_id|peak_rss", "name|process", "realtime"),
        {"job": "name|process", "time": "realtime", "kind": "process"},
        units=dict.fromkeys(("realtime", "submit", "start"), "ms"),
        signs=(_NEXTFLOW,),
        remarks=(Skip("cpus", _SEVERAL, _ONE_MACHINE),),
    ),
    Tool(
        "a Nextflow trace without realtime, so times include the wait in the queue",
        ("hash|native_id", "name|process", "duration", "status|submit"),
        {"job": "name|process", "time": "duration", "kind": "process"},
        units={"duration": "ms"},
        signs=(_NEXTFLOW,),
    ),
    Tool(
        "Snakemake benchmarks",
        ("s", "h:m:s|h.m.s|max_rss"),
        {"job": "path|rule_name|rule", "time": "s", "kind": "rule_name|rule"},
        units={"s": "s"},
    ),
    Tool(
        "hyperfine's CSV",
        ("command", "mean", "stddev", "median", "user", "system"),
        {"job": "command", "mean": "mean", "sd": "stddev"},
        units=dict.fromkeys(("mean", "stddev", "median", "user", "system", "min", "max"), "s"),
    ),
    Tool(
        "ASlib's algorithm runs",
        ("instance_id", "algorithm", "runstatus"),
        {"job": "instance_id", "machine": "algorithm", "time": "runtime|par10|time"},
        units=dict.fromkeys(("runtime", "par10"), "s"),
        signs=(_only("runstatus", "ok", "timeout"),),
    ),
    Tool(
        "a trace in the Standard Workload Format",
        ("job number", "submit time", "run time", "think time"),
        {
            "job": "job number",
            "time": "run time",
            "release": "submit time",
            "kind": "user id",
            "size": "requested time",
        },
        units=dict.fromkeys(("submit time", "run time", "requested time"), "s"),
        # A model's trace has -1 for every status.
        signs=(_only("status", "-?1"),),
        skips=(Skip("run time", r"-1(\.0*)?", "run{} without a time", "time"),),
        remarks=(
            Skip("allocated processors|requested processors", _SEVERAL, _ONE_MACHINE),
            Skip("preceding job", r"[1-9]\d*", "The preceding job is ignored in {}."),
        ),
    ),
    Tool(
        "GNU parallel's joblog",
        ("seq", "jobruntime", "exitval", "signal", "command"),
        {"job": "command", "machine": "host", "time": "jobruntime"},
        units={"jobruntime": "s", "starttime": "s"},
        # Exitval is -1 where parallel killed the job, as for --timeout, whatever the Signal. A job
        # that another killed has Exitval 0. Of --retries, only the last try is logged.
        signs=(_only("exitval", "0", "-1"), _only("signal", "0")),
        splits_at="\t",
    ),
    Tool(
        "Airflow's task instances",
        ("task_id", "dag_id", "duration"),
        {"job": "task_id", "machine": "hostname", "time": "duration"},
        units={"duration": "s"},
        signs=(_only("state", "success"),),
        # The copies of a mapped task all run in each run of the DAG.
        within=("dag_id", "map_index"),
    ),
    Tool(
        "Google Benchmark's output",
        (*_GOOGLE, "run_type"),
        _GOOGLE_ROLES,
        skips=(
            Skip("run_type", "aggregate", SUMMARY),
            Skip("skipped", "true", "skipped run{}"),
        ),
    ),
    # Its CSV and its early JSON tell statistics only by their names.
    Tool(
        "Google Benchmark's output",
        _GOOGLE,
        _GOOGLE_ROLES,
        skips=(Skip("name", r".*_(mean|median|stddev|cv|BigO|RMS)", SUMMARY),),
    ),
)
# Fields that only sacct has, to know its output also where it holds no times.
SACCT_FIELDS = {"jobid", "jobname", "alloccpus", "reqcpus", "cputimeraw", "timelimit", "exitcode"}
SACCT_FIELDS |= {"consumedenergyraw", "nodelist", "maxrss", "reqmem", "totalcpu"}
# For its output without ids. A job may have such a name too.
STEPS_BY_NAME = Skip("jobname", r"batch|extern", STEP, "job")
# For sacct's output under retyped headers.
STEPS = Skip("*jobid", r"\d[\d_]*\.(batch|extern)", STEP)


NO_TOOL = Tool("", (), {})


def tool_of(headers: list[str]) -> Tool | None:
    """Return the known tool that writes this header, or None."""
    names = {header.strip().casefold() for header in headers}
    return next((it for it in TOOLS if all(names & {*need.split("|")} for need in it.needs)), None)
