"""The columns that name the jobs and the machines, where no header says so outright."""

from collections.abc import Sequence

from stochsched.jobs.reading import vocabulary
from stochsched.jobs.reading.cells import is_number, starts_again
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.purposes import Purpose
from stochsched.jobs.reading.roles import samples
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.vocabulary import NoMachine
from stochsched.wording import quoted

WHICH_JOB = "--column job=HEADER names the jobs"
WHICH_JOBS = f"{WHICH_JOB}, --column job=A,B does so by several columns"


def _headed(roles: Roles, words: tuple[str, ...]) -> int | None:
    return next((k for k in roles.free if roles.header.words[k] in words), None)


def named_columns(roles: Roles) -> list[int]:
    """Return the free columns that hold names, and so may be the jobs or the machines."""
    header = roles.header
    return [k for k in roles.free if samples.is_words(header, k) and not samples.is_flag(header, k)]


def name_machines(
    roles: Roles, purpose: Purpose, options: Options, machines: Sequence[str]
) -> None:
    """Find the columns that `machines` head, or one that names machines by a word such as host."""
    header = roles.header
    machine_called = {name.casefold(): name for name in machines if name}
    for column in roles.free:
        name = header.names[column]
        machine = machine_called.get(name.casefold()) or machine_called.get(vocabulary.bare(name))
        if machine in roles.machines:
            raise header.error(name, "this machine stands twice; remove one.")
        if machine:
            roles.machines[machine] = column
    if not roles.timed or "machine" in {*roles.of, *options.columns}:
        return
    named = named_columns(roles)
    words: tuple[str, ...] = vocabulary.MACHINE_WORDS
    has_jobs = "job" in roles.of or _headed(roles, vocabulary.LOOSE_JOB_WORDS) is not None
    if purpose.needs_times and (has_jobs or len(named) > 1):
        words += vocabulary.LOOSE_MACHINE_WORDS
    found = [k for k in named if header.words[k] in words and not samples.is_local_host(header, k)]
    plain = [k for k in found if header.words[k] in vocabulary.MACHINE_WORDS]
    if found:
        roles.of["machine"] = (plain or found)[0]


def name_jobs(roles: Roles, purpose: Purpose, options: Options) -> None:
    """Find the jobs: by a header such as "command", else in a first column of names, or by row."""
    header = roles.header
    if "job" in roles.of or "job" in options.columns:
        return
    if "job" in purpose.needs:
        _name_listed_jobs(roles, purpose)
        return
    first = next((k for k, name in enumerate(header.names) if name or header.sample(k)), 0)
    is_free = first in (*roles.free, *roles.left_out) or not header.names[first]
    counts = header.words[first] in vocabulary.ROW_NUMBERS and not header.is_text(first)
    has_names = header.is_text(first)
    if roles.timed:
        has_names = not all(map(is_number, header.first_values(first)))
        has_names &= not (samples.is_flag(header, first) or samples.is_status(roles, first))
        has_names &= not samples.is_clock(header, first) or not named_columns(roles)
    command = _headed(roles, vocabulary.COMMAND_WORDS) if roles.timed else None
    loose = _headed(roles, vocabulary.LOOSE_JOB_WORDS) if roles.timed else None
    if command is not None:
        roles.of["job"] = command
    elif is_free and has_names:
        _take(roles, first)
        _doubt_if_finer(roles, first)
    elif loose is not None:
        roles.of["job"] = loose
    elif is_free and counts and starts_again(samples.filled(header, first)):
        roles.left_out.append(first)
        if "machine" in roles.of and not options.identical:
            problem = "its numbers start again at 0, so they may name the jobs or count the rows"
            choice = f"--column job={header.names[first] or first + 1} takes them as names"
            roles.doubt(first, problem, f"{choice}, and --column job= makes each row a job")
        _doubt_if_names_repeat(roles, options, first)
    elif is_free and counts:
        _take(roles, first)
        _doubt_if_names_repeat(roles, options, first)
    elif roles.tool:
        problem = "no column names the jobs; give --column job=HEADER, or the folder of such files."
        raise header.error(None, problem)
    elif is_free and not (roles.timed or roles.machines):
        roles.doubt(first, "it holds numbers, so it may name the jobs or be a machine", WHICH_JOB)
        roles.left_out.append(first)
    else:
        _doubt_if_names_repeat(roles, options, first)


def _name_listed_jobs(roles: Roles, purpose: Purpose) -> None:
    """Find the jobs of a list: under a word such as "command", or else in the first column."""
    if not purpose.may_lack_header:
        return
    for words in vocabulary.LIST_WORDS:
        if (column := _headed(roles, (words,))) is not None:
            roles.of["job"] = column
            return
    if 0 not in (*roles.of.values(), *roles.machines.values(), *roles.repeats):
        _take(roles, 0)


def _take(roles: Roles, column: int) -> None:
    roles.of["job"] = column
    roles.left_out = [other for other in roles.left_out if other != column]


def _doubt_if_finer(roles: Roles, job: int) -> None:
    """Ask if another column tells the first one's rows apart by more names, as jobs in groups."""
    header = roles.header
    if not roles.timed:
        return
    for other in named_columns(roles):
        names, jobs = samples.filled(header, other), samples.filled(header, job)
        if len(set(names)) <= len(set(jobs)) or not samples.splits(header, job, other):
            continue
        # Messages are sparse, and ids differ from run to run.
        known = vocabulary.why_no_machine(header.names[other])
        of_run = len(names) < len(jobs) or known is NoMachine.IDENTIFIER
        of_run |= header.words[job] in vocabulary.LOOSE_JOB_WORDS
        if samples.splits(header, other, job) or not of_run:
            problem = f"it may name the jobs, as may {quoted(header.names[job])}"
            roles.doubt(other, problem, WHICH_JOBS)


def _doubt_if_names_repeat(roles: Roles, options: Options, first: int) -> None:
    """Ask if a column may name jobs with several runs, or times on several machines."""
    header, machine = roles.header, roles.of.get("machine")
    counted = any(map(vocabulary.RUN_COUNTER.fullmatch, header.words))
    of_runs = roles.spanned or (roles.timed and (counted or samples.is_clock(header, first)))
    named = named_columns(roles)
    # With the times first, the only names are likely the jobs, if they come twice on average.
    if roles.measured and first == roles.of.get("time") and len(named) == 1:
        of_runs |= 2 * samples.distinct(header, *named) <= header.rows_below
    by_machine = machine is not None and (
        header.words[machine] in vocabulary.LOOSE_MACHINE_WORDS
        or not options.identical  # pooled, every job runs anywhere
    )
    for column in named:
        on_several = machine is not None and by_machine and samples.splits(header, column, machine)
        if on_several or (of_runs and samples.repeats(header, column)):
            choice = f"{WHICH_JOBS}, and --column job= makes each row one"
            roles.doubt(column, "it may name the jobs, or each row may be a job", choice)
            return
