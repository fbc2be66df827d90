"""The columns that name the jobs and the machines, where no header says so outright."""

from stochsched.reading import vocabulary
from stochsched.reading.cell_numbers import is_blank
from stochsched.reading.options import Options
from stochsched.reading.roles import values
from stochsched.reading.roles.roles import Roles
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.source import is_number
from stochsched.reading.vocabulary import NoMachine
from stochsched.wording import quoted

WHICH_JOB = "--column job=HEADER names the jobs"
WHICH_JOBS = f"{WHICH_JOB}, --column job=A,B does so by several columns"


def _headed(roles: Roles, words: tuple[str, ...]) -> int | None:
    return next((k for k in roles.free if roles.header.words[k] in words), None)


def named_columns(roles: Roles) -> list[int]:
    """The free columns that hold names, and so may be the jobs or the machines."""
    header = roles.header
    return [k for k in roles.free if values.is_words(header, k) and not values.is_flag(header, k)]


def name_machines(roles: Roles, options: Options) -> None:
    if not roles.timed or "machine" in {*roles.of, *options.columns}:
        return
    header, named = roles.header, named_columns(roles)
    words: tuple[str, ...] = vocabulary.MACHINE_WORDS
    if (
        "job" in roles.of
        or len(named) > 1
        or _headed(roles, vocabulary.LOOSE_JOB_WORDS) is not None
    ):
        words += vocabulary.LOOSE_MACHINE_WORDS
    found = [k for k in named if header.words[k] in words and set(header.sample(k)) != {":"}]
    plain = [k for k in found if header.words[k] in vocabulary.MACHINE_WORDS]
    if found:
        roles.of["machine"] = (plain or found)[0]


def name_jobs(roles: Roles, options: Options) -> None:
    """By a header such as "command", else by a first column of names, else by row."""
    header = roles.header
    if "job" in roles.of or "job" in options.columns:
        return
    first = next((k for k, name in enumerate(header.names) if name or header.sample(k)), 0)
    is_free = first in (*roles.free, *roles.left_out) or not header.names[first]
    counts = header.words[first] in vocabulary.ROW_NUMBERS and not header.is_text(first)
    has_names = header.is_text(first)
    if roles.timed:
        has_names = not all(is_number(cell) or is_blank(cell) for cell in header.sample(first))
        has_names &= not values.is_flag(header, first)
        has_names &= not values.is_clock(header, first) or not named_columns(roles)
    command = _headed(roles, vocabulary.COMMAND_WORDS) if roles.timed else None
    loose = _headed(roles, vocabulary.LOOSE_JOB_WORDS) if roles.timed else None
    if command is not None:
        roles.of["job"] = command
    elif is_free and has_names:
        _take(roles, first)
        _doubt_if_finer(roles, first)
    elif loose is not None:
        roles.of["job"] = loose
    elif is_free and counts:
        _take(roles, first)
        _doubt_if_names_repeat(roles, options, first)
    elif roles.layout:
        problem = "no column names the jobs; give --column job=HEADER, or the folder of such files."
        raise header.source.error(header.line, None, problem)
    elif is_free and not (roles.timed or roles.machines):
        roles.doubt(first, "it holds numbers, so it may name the jobs or be a machine", WHICH_JOB)
        roles.left_out.append(first)
    else:
        _doubt_if_names_repeat(roles, options, first)


def _take(roles: Roles, column: int) -> None:
    roles.of["job"] = column
    roles.left_out = [other for other in roles.left_out if other != column]


def _doubt_if_finer(roles: Roles, job: int) -> None:
    """A first column may hold machines or groups, if another tells its rows apart by more names."""
    header = roles.header
    for other in named_columns(roles) if roles.timed else ():
        names = header.sample(other)
        if not values.splits(header, job, other) or len(set(names)) <= len(set(header.sample(job))):
            continue
        # Messages are sparse, and ids differ from run to run.
        of_run = len(names) < len(header.sample(job)) or _is_identifier(header, other)
        of_run |= header.words[job] in vocabulary.LOOSE_JOB_WORDS
        if values.splits(header, other, job) or not of_run:
            problem = f"it may name the jobs, as may {quoted(header.names[job])}"
            roles.doubt(other, problem, WHICH_JOBS)


def _is_identifier(header: Header, column: int) -> bool:
    return vocabulary.why_no_machine(header.names[column], set(), False) is NoMachine.IDENTIFIER


def _doubt_if_names_repeat(roles: Roles, options: Options, first: int) -> None:
    """With a job for each row, no job would have a second run, or a time on a second machine."""
    header, machine = roles.header, roles.of.get("machine")
    counted = any(map(vocabulary.RUN_COUNTER.fullmatch, header.words))
    of_runs = roles.spanned or (roles.timed and (counted or values.is_clock(header, first)))
    by_machine = machine is not None and (
        header.words[machine] in vocabulary.LOOSE_MACHINE_WORDS
        or not isinstance(options.machines, int)  # pooled, every job runs anywhere
    )
    for column in named_columns(roles):
        on_several = machine is not None and by_machine and values.splits(header, column, machine)
        if on_several or (of_runs and values.repeats(header, column)):
            choice = f"{WHICH_JOBS}, and --column job= makes each row one"
            roles.doubt(column, "it may name the jobs, or each row may be a job", choice)
            return
