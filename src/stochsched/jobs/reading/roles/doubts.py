"""What speaks against reading a table under the roles that are known so far."""

from dataclasses import replace

from stochsched.jobs.reading import vocabulary
from stochsched.jobs.reading.options import Options, column_flags
from stochsched.jobs.reading.purposes import Purpose
from stochsched.jobs.reading.roles import samples
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.header import is_turned
from stochsched.jobs.reading.tools import SACCT_FIELDS
from stochsched.jobs.reading.vocabulary import THREE_POINT, NoMachine
from stochsched.wording import quoted

WHICH_TIME = "--column time=HEADER names the times, and leaves out all that is not known"
WHICH_SPAN = "--column start=HEADER --column end=HEADER leave out all that is not known"
TIME_OR_SPAN = f"{WHICH_TIME}; so do --column start=HEADER --column end=HEADER"
WHICH_MACHINES = "--machines A,B names the columns that are machines"
HOW_MANY = "--machines N plans on N identical machines"


def check(roles: Roles, purpose: Purpose, options: Options, settled: bool) -> None:
    """Add the doubts that remain, and leave out the columns that have no role.

    The times are `settled` if the user or a known tool has named them.
    """
    if not purpose.needs_times:
        _check_list(roles, purpose)
    elif roles.timed or "machine" in roles.of or roles.tool:
        _check_log(roles, options, settled)
    else:
        _check_means(roles, options)


def _check_list(roles: Roles, purpose: Purpose) -> None:
    """Check a table that need not give times. Any stand in one column, or in one a machine."""
    for role in purpose.needs:
        if role not in roles.of:
            problem = f'no column names the {role}s; head one with "{role}"'
            roles.doubt(None, problem, f"--column {role}=HEADER gives one that role")
    single = [roles.of[role] for role in ("time", "mean") if role in roles.of]
    giving = [*single, *roles.repeats[:1], *list(roles.machines.values())[:1]]
    if len(giving) > 1:
        first = quoted(roles.header.names[giving[0]])
        roles.doubt(giving[1], f"{first} gives times too; keep one of them")
    if not single:
        roles.leave_out(role for role in ("machine", "unit") if role not in purpose.needs)
    roles.left_out += roles.free


def _objections(roles: Roles) -> dict[int, NoMachine | None]:
    """Return why each free column is no machine, or None for one that may be."""
    header, words = roles.header, set(roles.header.words)
    lettered = any(len(word) == 1 and word not in "prdw" for word in words)
    found = {}
    for column in roles.free:
        why = vocabulary.why_no_machine(header.names[column], words, lettered)
        if not why and samples.is_clock(header, column):
            why = NoMachine.CLOCK
        if not why and samples.is_words(header, column) and len(header.below) > 1:
            why = NoMachine.TEXT
        found[column] = why
    return found


def _no_times(roles: Roles, problem: str) -> None:
    for column, why in _objections(roles).items():
        if why is NoMachine.CLOCK:
            roles.doubt(column, why)
    roles.doubt(None, problem, TIME_OR_SPAN)


def check_without_times(roles: Roles, options: Options) -> bool:
    """Add a doubt if it is known why no column has the times, and say whether it is."""
    header = roles.header
    if len(SACCT_FIELDS & {name.casefold() for name in header.names}) > 1 and not roles.machines:
        roles.doubt(None, "this is sacct's output without run times; add Elapsed to its --format")
        return True
    if "job" in roles.of or not is_turned(header):
        return False
    first = next(k for k, name in enumerate(header.names) if name)
    machines, jobs = header.sample(first), _objections(roles)
    if len(set(machines)) < len(machines):
        return False
    sure = len(jobs) > 1 and not any(why for k, why in jobs.items() if k != first)
    turned = replace(options, transpose=True) if sure else None
    choice = f"--transpose takes each column as a job, or {WHICH_TIME}"
    roles.doubt(None, "each row seems to be a machine", choice, turned)
    return True


def _check_log(roles: Roles, options: Options, settled: bool) -> None:
    """Check a table with one row a run or a pair."""
    _check_times(roles)
    if not roles.timed:
        _no_times(roles, "there are no times under a known header")
    elif not settled:
        for column, why in _objections(roles).items():
            _check_other_column(roles, column, why)
    knows_outcomes = roles.signs or "status" in options.columns
    for column in roles.free:
        if not knows_outcomes and samples.is_status(roles, column):
            choice = "--column status=HEADER goes by it, and --column status= keeps every row"
            roles.doubt(column, "it seems to tell which runs failed", choice)
    counted = isinstance(options.machines or roles.table.machines, int)
    if "machine" not in roles.of and not counted:
        problem = "no column names machines, so give their number"
        if roles.tool or not _may_matter(roles):
            roles.doubt(None, problem, HOW_MANY, replace(options, machines=2))
        else:
            choice = f"--column machine=HEADER names the machines, or {HOW_MANY}"
            roles.doubt(None, "no column is known to name machines", choice)
    roles.left_out += roles.free


def _check_times(roles: Roles) -> None:
    of = roles.of
    points = [role for role in THREE_POINT if role in of]
    if 0 < len(points) < 3:
        missing = " and ".join(role for role in THREE_POINT if role not in points)
        problem = f"a three-point estimate needs the {missing} time too"
        roles.doubt(of[points[0]], problem, WHICH_TIME)
    given: list[str] = [role for role in ("time", "mean", "likely") if role in of]
    for role in given[1:]:
        problem = f"{quoted(str(roles.name(given[0])))} gives the time too"
        roles.doubt(of[role], problem, WHICH_TIME)
    for role in ("sd", "cv"):
        if role in of and (points or (role == "cv" and "sd" in of)):
            choice = f"--column {role}= leaves it out"
            roles.doubt(of[role], "another column gives the spread too", choice)


def _check_other_column(roles: Roles, column: int, why: NoMachine | None) -> None:
    header, job = roles.header, roles.of.get("job")
    words, settle = header.words[column], _how_to_settle(roles)
    if why in (NoMachine.UNSUPPORTED, NoMachine.LIKE_WEIGHT):
        roles.doubt(column, why, settle)
    elif (
        job is not None
        and vocabulary.PARTS.fullmatch(words)
        and samples.splits(header, job, column)
    ):
        problem = "rows of one job differ here, but would count as its repeated runs"
        choice = "--column job=A,B names a job by two columns"
        roles.doubt(column, f"{problem}; add up its steps, or name each job apart", choice)
    elif words in ("variance", "var") and not roles.of.keys() & {"sd", "cv"}:
        roles.doubt(column, 'a variance is not read; give its square root as "sd"')
    elif not why and not header.is_text(column) and header.sample(column):
        roles.doubt(column, "this column is not known", settle)


def _how_to_settle(roles: Roles) -> str:
    """Name the flags that state the times in the shape in which they were found."""
    if "likely" in roles.of:
        points = {role: roles.name(role) or "HEADER" for role in THREE_POINT}
        return f"{column_flags(points)} leave out all that is not known"
    return WHICH_SPAN if roles.spanned else WHICH_TIME


def _may_matter(roles: Roles) -> bool:
    """Say whether a column that is left out may be the machine, the job or the outcome."""
    header = roles.header
    for column, why in _objections(roles).items():
        explained = why in (NoMachine.DATE, NoMachine.CLOCK, NoMachine.STATISTIC)
        if samples.is_words(header, column) and not explained:
            return True
        if samples.repeats(header, column) and why in (None, NoMachine.IDENTIFIER):
            return True
    return False


def _check_means(roles: Roles, options: Options) -> None:
    """Take each free column as a machine, unless its header or its values speak against that."""
    header = roles.header
    if roles.machines:
        roles.left_out += roles.free
        return
    objections: dict[int, str | None] = dict(_objections(roles))
    plausible = [column for column, why in objections.items() if not why]
    timely = [k for k in plausible if vocabulary.TIMELY.search(header.words[k])]
    if len(timely) == 1:
        problem = f"it may be no time, as {quoted(header.names[timely[0]])} is called one"
        objections |= dict.fromkeys(set(plausible) - set(timely), problem)
    elif (total := samples.total_among(header, plausible)) is not None:
        objections[total] = "it is the sum of the other columns, so they may be no machines"
    if all(objections.values()):
        _no_times(roles, "there is no machine, and no times under a known header")
        return
    # Beside a single column of times, an sd is objected to below.
    for role in ("cv", "distribution") if len(objections) == 1 else ("sd", "cv", "distribution"):
        if role in roles.of:
            problem = 'it needs a column named "machine", with one row a pair'
            roles.doubt(roles.of[role], problem, WHICH_MACHINES)
    seen: set[str] = set()
    for column, why in objections.items():
        name = header.names[column]
        if name.casefold() in seen:
            raise header.error(name, "this column stands twice; rename one.")
        seen.add(name.casefold())
        if why:
            roles.doubt(column, why, f"{WHICH_MACHINES}, or {TIME_OR_SPAN}")
        else:
            roles.machines[name] = column
    if len(roles.machines) == 1 and "sd" in roles.of:
        problem = f"it is not known that {quoted(next(iter(roles.machines)))} holds the times"
        roles.doubt(roles.of["sd"], problem, WHICH_TIME)
    if _may_be_runs(roles, options):
        choice = f"{WHICH_MACHINES}, or {HOW_MANY} and takes the columns as runs"
        roles.doubt(None, "the numbered columns may be machines or repeated runs", choice)
    elif len(roles.machines) > 1 and options.identical:
        choice = "--column time=HEADER takes one, --column time=A,B takes them as repeated runs"
        choice += ", and --column start=A --column end=B takes the time between two"
        roles.doubt(None, "identical machines need one column of times, and there are more", choice)


def _may_be_runs(roles: Roles, options: Options) -> bool:
    """Say whether numbered columns may count runs. In a table of "jobs", they are machines."""
    of_jobs = "job" in {*options.columns, *map(vocabulary.role_of, roles.header.words)}
    return not of_jobs and len(roles.machines) > 1 and all(map(str.isdecimal, roles.machines))
