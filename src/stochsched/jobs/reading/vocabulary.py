"""What the words of a header mean."""

import difflib
import re
import unicodedata
from collections.abc import Set
from enum import StrEnum
from functools import lru_cache

from stochsched.jobs.reading.durations import unit_named

# Earlier spellings win where a table has several for the job.
_SPELLINGS = {
    "job": "job, jobs, job name, task, task name, name, job id, task id, id, job machine",
    "machine": "machine, machines, machine name, machine id",
    "time": "time, run time, runtime, duration, processing time, ptime, p j, pj, elapsed, "
    "elapsed time, wall time, walltime, wall clock, wallclock, real time, realtime, "
    "execution time, exec time, burst time, seconds, secs, minutes, hours, ms, milliseconds",
    "weight": "weight, weights, job weight, w j, wj",
    "sd": "sd, std, stdev, stddev, std dev, st dev, standard deviation",
    "release": "release, release date, release dates, release time, rdate, r j, rj, ready time, "
    "arrival, arrival time, released, released at",
    "mean": "mean, mean time, expected time, mean duration, expected duration, average, avg, "
    "average time, avg time, average duration, avg duration",
    "cv": "cv, coefficient of variation",
    "distribution": "distribution, dist",
    "optimistic": "optimistic, best case",
    "likely": "most likely, likely, most probable, realistic",
    "pessimistic": "pessimistic, worst case",
    "unit": "unit, units, time unit",
    "kind": "kind, job kind",
    "size": "size, input size, job size",
}
# Any form of these verbs, alone or with a word for a moment.
_MOMENTS = {
    role: re.compile(rf"(t ?|time )?({verbs})( ?(at|on|time|date|datetime|timestamp|ts))?")
    for role, verbs in {
        "start": "start(ed|ing)?|beg[iau]n",
        "end": "end(ed|ing)?|stop(ped)?|finish(ed)?|completed(?= ?[adot])",
    }.items()
}
ROLES = (*_SPELLINGS, *_MOMENTS, "status")
THREE_POINT = ("optimistic", "likely", "pessimistic")
TIMES = ("time", "mean", *THREE_POINT)
# A header gives these roles only in a table of runs.
OF_RUNS = ("start", "end", "kind", "size")
_ROLES = {words: role for role, spellings in _SPELLINGS.items() for words in spellings.split(", ")}
JOB_WORDS = _SPELLINGS["job"].split(", ")
# Beside a column of times these name the machine. Elsewhere each may be one.
MACHINE_WORDS = ("host", "hostname", "node", "server", "worker", "runner")
# So do these, if another column is left to name the jobs.
LOOSE_MACHINE_WORDS = ("solver", "processor", "device", "computer", "node name", "node type")
# Beside a column of times these name the jobs, if no better column does.
COMMAND_WORDS = ("command", "cmd", "command line")
LOOSE_JOB_WORDS = ("instance", "problem", "benchmark", "test", "test name", "test case", "testcase")
# In a list, these head the jobs. Earlier ones win.
LIST_WORDS = (*JOB_WORDS, *COMMAND_WORDS, *LOOSE_JOB_WORDS)
# What a column of jobs may be called, and no job.
JOB_COLUMN = re.compile(
    r"(benchmark|case|circuit|command|config|configuration|dataset|experiment|file|input|instance"
    r"|model|problem|program|query|sample|scenario|script|test ?case|workload)s?( name| id)?"
)
# Side by side, these are repeated runs of each job.
REPEAT = re.compile(r"((run|trial|rep|repeat|repetition|attempt|sample|time) ?)?\d+")
# A table with such a column has a row for each run, and so perhaps several for a job.
RUN_COUNTER = re.compile(r"(run|trial|rep|repeat|repetition|attempt)( (id|no|nr|number|index))?")
NOTES = re.compile(r"notes?|comments?|remarks?|description|run|repetition|unnamed 0")
ROW_NUMBERS = ("", "unnamed 0", "index", "no", "nr")
# Side by side and in this order, these are a three-point estimate.
_THREE_POINTS = re.compile(
    r"o,m,p|a,m,b|t ?o,t ?m,t ?p|(opt\w*|low\w*|min\w*|best)( \w+)?,"
    r"(ml|mode|est\w*|expected|(most )?likely)( \w+)?,(pess\w*|high\w*|upper|max\w*|worst)( \w+)?"
)
PARTS = re.compile(r"(step|stage|phase|class|suite|module) ?(name)?")
_WEAK_UNITS = ("m", "d", "us", "ns")

TIMELY = re.compile(r"times?\b|duration|elapsed|latency|effort|estimate|median|\bdur\b")

UNCOMPUTED = "its formula has no stored value; open the workbook and save it again."


class NoMachine(StrEnum):
    """The kinds of column that are no machine, each with the reason that the user is given."""

    UNSUPPORTED = "due dates, set-up times, precedences and the like are not supported"
    LIKE_WEIGHT = 'it may be the weight; if so, call it "weight" or give it that role'
    CLOCK = "it holds readings of a clock, not durations"
    DATE = "its header may name a date, and does not look like a machine"
    STATISTIC = "its header may name a statistic, and does not look like a machine"
    RESOURCE = "its header may name a resource, and does not look like a machine"
    IDENTIFIER = "its header may name an identifier, and does not look like a machine"
    TEXT = "it holds text, not times"


_UNSUPPORTED = re.compile(
    r"\b(due\w*|ddate|deadlines?|earliest|latest|availab\w+|set ?up\w*|changeover|preced\w+"
    r"|predecessors?|successors?|depend\w+|after|tardiness|lateness|penalty|d ?j)\b"
)
_LIKE_WEIGHT = re.compile(r"\b(weights?|wt|wgt|prio|priority|importance|gewicht|poids|peso)\b")
_NO_MACHINE = {
    NoMachine.DATE: r"\b(release\w*|arriv\w+|ready|start\w*|begin|finish\w*|end|ended|dates?"
    r"|datetime|timestamps?|submit\w*|created|updated|queued|completed?)\b"
    r"|^(year|month|week|day|when|ts|epoch|r|\d{4} \d\d \d\d.*|\d\d? \d\d? (19|20)\d\d)$",
    NoMachine.STATISTIC: r"\b(totals?|sum|average|avg|mean|median|variance|std|stdev|stddev|sd"
    r"|stderr|costs?|best|worst|quantity|qty|count|percent\w*|pct|quantile|iqr|deviation|minimum"
    r"|maximum|ratio|speed ?up|throughput|score|accuracy|errors?|estimated?|actual|planned)\b"
    r"|^(min|max|peak|upper|lower) \D+$|^(cpu|user|sys|system|wait\w*|queue|idle) ?time$"
    r"|^(min|max|all|var|mode|range|sem|mad|ci|ci ?9\d|user|sys|real|wait|rank|rate|price|value"
    r"|samples?|runs|rounds|iterations?|retries|attempts?|days|(run|trial|rep|repetition) ?\d+)$",
    NoMachine.RESOURCE: r"^(?!.*(\d|\b(node|server|machine|host|box|high|low|big)\b)).*"
    r"\b(mem|memory|ram|rss|vms|vmem|disk|storage|size|[kmgt]i?b|bytes|n?cpus|ncpu|cores|threads"
    r"|n?procs?|processors|n?gpus|n?nodes|ntasks|num|usage|util\w*|load|energy|watts|limit"
    r"|timelimit|timeout|io|[rw]char|(max|ave|req|alloc)(rss|mem|cpus?|vmsize)|n cpu|n gpu)\b",
    NoMachine.IDENTIFIER: r"\b(ids?|uuid|guid|hash|pid|uid|jobid|code|version|seed|status|exit)\b$"
    r"|^(index|idx|row|order|no|nr|number|state|group|category|type|class|step|label)$",
}
_NO_MACHINE_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _NO_MACHINE.items()}


def folded(name: str) -> str:
    """Return one form for all ways to type a word."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".,;").split())


@lru_cache(4096)
def words_of(header: str) -> str:
    """Return a header's words: in lower case, split at camelCase and _, and without a unit."""
    text = unicodedata.normalize("NFKC", header)
    text = re.sub(r"[(\[](?!\s*\d+\s*[)\]]).*[)\]]", "", text)
    if not role_of("".join(text.casefold().split())):
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    words = re.findall(r"[^\W_]+", text.casefold())
    if len(words) > 1 and unit_named(words[-1]):
        stem = " ".join(words[:-1]).removesuffix(" in")
        return stem if role_of(stem) else " ".join(words)
    return " ".join(words)


def role_of(words: str) -> str | None:
    """Return the role that these words of a header give beyond doubt, or None."""
    point = re.sub(r" (time|duration|estimate)$|^(time|duration) ", "", words)
    spread = re.sub(r" (time|duration)$|^(time|duration|runtime) ", "", words)
    for short, roles in ((point, THREE_POINT), (spread, ("sd", "mean"))):
        if _ROLES.get(short) in roles:
            return _ROLES[short]
    moments = (role for role, forms in _MOMENTS.items() if forms.fullmatch(words))
    return _ROLES.get(words) or next(moments, None)


def three_points(words: list[str]) -> int | None:
    """Return the first of three columns that hold a three-point estimate, or None."""
    firsts = range(len(words) - 2)
    return next((k for k in firsts if _THREE_POINTS.fullmatch(",".join(words[k : k + 3]))), None)


def unit_of(header: str) -> tuple[str | None, bool]:
    """Return the unit that a header names, and whether it is in brackets, and so beyond doubt."""
    if inside := re.search(r"[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]\s*$", header):
        weak = inside[1].casefold() in _WEAK_UNITS and not role_of(words_of(header))
        # PERT calls the most likely time m.
        weak |= inside[1].casefold() == "m" and role_of(words_of(header)) == "likely"
        return (None, False) if weak else (unit_named(inside[1]), True)
    last = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())[-1:]
    weak = bool(last) and last[0] in _WEAK_UNITS and not role_of(words_of(header))
    # Alone, "min" is a minimum.
    if not last or weak or header.strip().casefold() == "min":
        return None, False
    return unit_named(last[0]), False


def bare(header: str) -> str:
    """Return a header in lower case, and without a unit in brackets."""
    name, _, _ = header.replace("[", "(").rpartition("(")
    has_unit = name and unit_of(header)[0]
    return (name.strip() if has_unit else header).casefold()


def heads(headers: str, name: str) -> bool:
    """Say whether a name is one of the headers a|b. One with a * may follow any other words."""
    words = words_of(name).split()
    endings = {"*" + "".join(words[k:]) for k in range(len(words))}
    return bool(name) and not {name.casefold(), *endings}.isdisjoint(headers.split("|"))


def why_no_machine(
    header: str, all_words: Set[str] = frozenset(), lettered: bool = False
) -> NoMachine | None:
    """Return why a header names no machine, or None. If `lettered`, others go by single letters."""
    words = words_of(header)
    if len(words) == 1 and lettered:
        return None
    if _UNSUPPORTED.search(words) or words == "d":
        return NoMachine.UNSUPPORTED
    close = len(words) > 3 and difflib.get_close_matches(words, ["weight"], 1, 0.8)
    if _LIKE_WEIGHT.search(words) or close or words == "w":
        return NoMachine.LIKE_WEIGHT
    stem, _, last = words.rpartition(" ")
    extreme = last in ("min", "max") and {f"{stem} min", f"{stem} max"} <= all_words
    percentile = (
        re.fullmatch(r"p(50|75|90|95|99)", last) and f"p{int(last[1:]) - 1}" not in all_words
    )
    if extreme or percentile or "%" in header:
        return NoMachine.STATISTIC
    for kind, pattern in _NO_MACHINE_PATTERNS.items():
        if pattern.search(words):
            return kind
    return None
