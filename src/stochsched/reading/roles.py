"""What each column of a table means: as asked, by a known layout, or by its header."""

from dataclasses import dataclass, field, replace

from stochsched.errors import InputError
from stochsched.reading import vocabulary
from stochsched.reading.cell_numbers import is_blank
from stochsched.reading.header import Header, is_number, is_turned
from stochsched.reading.layouts import FAILURES, Layout, layout_of
from stochsched.reading.options import Options
from stochsched.reading.sheet_rows import NEVER_COMPUTED, quoted, some
from stochsched.reading.vocabulary import THREE_POINT, TIMES, role_of

_TEXT = "it holds text, not times"


class Refusal(InputError):
    """`instead` are options that may read the table, without these `causes`."""

    causes: list[str]
    instead: Options


@dataclass
class Roles:
    """`of` and `machines` map to column indices. Only a table of means has `machines`."""

    header: Header
    layout: Layout | None
    of: dict[str, int] = field(default_factory=dict)
    machines: dict[str, int] = field(default_factory=dict)
    left_out: list[int] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)

    def name(self, role: str) -> str | None:
        return self.header.names[self.of[role]] or None if role in self.of else None

    @property
    def timed(self) -> bool:
        return any(role in self.of for role in TIMES)

    @property
    def free(self) -> list[int]:
        taken = {*self.of.values(), *self.machines.values(), *self.left_out}
        return [k for k, name in enumerate(self.header.names) if name and k not in taken]

    def object_to(self, column: int | None, problem: str) -> None:
        name = None if column is None else self.header.names[column]
        self.causes.append(f"{self.header.source.where(self.header.line, name)}: {problem}")

    def refuse_if_needed(self, instead: Options) -> None:
        if self.causes:
            refusal = Refusal()
            more = [f"{len(self.causes) - 12:,} more columns are like these"]
            refusal.causes = self.causes[:12] + more * (len(self.causes) > 12)
            refusal.instead = instead
            raise refusal


def assign_roles(header: Header, options: Options) -> Roles:
    roles, source = Roles(header, layout_of(header.names)), header.source
    if NEVER_COMPUTED in header.names:
        raise source.error(header.line, None, vocabulary.UNCOMPUTED)
    for role, name in options.columns.items():
        if name:
            roles.of[role] = _column_named(header, name, f"--column {role}")
    if len(set(roles.of.values())) < len(roles.of):
        raise InputError(f"{source.name}: one column is given two roles; give it one.")
    if "time" in roles.of and role_of(header.words[roles.of["time"]]) == "mean":
        roles.of["mean"] = roles.of.pop("time")
    _by_layout(roles, options)
    settled = roles.timed
    known = {role_of(words) for words in header.words} | roles.of.keys()
    # Machines that are asked for head columns, unless a column of a log holds their names.
    heads = not known.intersection(TIMES) or options.named_machines.keys() & header.names
    if heads and not settled and "machine" not in known:
        for name in options.named_machines:
            roles.machines[name] = _column_named(header, name, "--machines")
    _by_header(roles, options, settled)
    if not roles.timed and "job" not in roles.of and is_turned(header):
        roles.object_to(None, "each row seems to be a machine")
        roles.refuse_if_needed(replace(options, transpose=True))
    instead = _name_jobs(roles, options)
    if roles.timed or "machine" in roles.of or roles.layout:
        instead = _check_log(roles, instead, settled)
    else:
        instead = _check_means(roles, instead)
    roles.refuse_if_needed(instead)
    return roles


def _with(options: Options, **columns: str) -> Options:
    return replace(options, columns=options.columns | columns)


def _column_named(header: Header, name: str, flag: str) -> int:
    name = vocabulary.clean(name)
    found = [k for k, own in enumerate(header.names) if own == name]
    found = found or [k for k, own in enumerate(header.names) if own.casefold() == name.casefold()]
    if len(found) != 1:
        problem = "stands twice; rename one" if found else "is not there; choose from "
        problem += some([name for name in header.names if name], 30) * (not found)
        raise header.source.error(header.line, None, f"{quoted(name)}, for {flag}, {problem}.")
    return found[0]


def _by_layout(roles: Roles, options: Options) -> None:
    timed, names = roles.timed, [name.casefold() for name in roles.header.names]
    for role, headers in roles.layout.roles.items() if roles.layout else ():
        free = [names.index(name) for name in headers if name in names]
        free = [column for column in free if column not in roles.of.values()]
        if free and role not in options.columns and not (timed and role in TIMES):
            roles.of[role] = free[0]


def _by_header(roles: Roles, options: Options, settled: bool) -> None:
    """Once the times are `settled`, no other column gives them."""
    header, fixed = roles.header, {*roles.of, *options.columns}
    partly = any(role in roles.of for role in THREE_POINT)
    order = {words: k for k, words in enumerate(vocabulary.JOB_WORDS)}
    for column in sorted(roles.free, key=lambda column: order.get(header.words[column], -1)):
        role = role_of(words := header.words[column])
        if roles.machines and role not in ("job", "weight", "release"):
            continue
        closed = settled and role in TIMES and not (partly and role in THREE_POINT)
        second_name = role == "job" and role in roles.of and words != header.words[roles.of[role]]
        if closed or second_name or role in fixed or vocabulary.NOTES.fullmatch(words):
            roles.left_out.append(column)
        elif role in roles.of:
            roles.object_to(column, f"{quoted(str(roles.name(role)))} gives the {role} too")
            roles.left_out.append(column)
        elif role == "cv" and "%" in header.names[column]:
            problem = "the cv is a fraction, not a percentage; write 0.2 for 20 %."
            raise header.source.error(header.line, header.names[column], problem)
        elif role:
            roles.of[role] = column
    if roles.timed and "machine" not in {*roles.of, *fixed}:
        for column in roles.free:
            if header.words[column] in vocabulary.MACHINE_WORDS and _is_text(header, column):
                roles.of.setdefault("machine", column)


def _is_text(header: Header, column: int) -> bool:
    cells = [cell for cell in header.sample(column) if not is_blank(cell)]
    return bool(cells) and NEVER_COMPUTED not in cells and not any(map(is_number, cells))


def _name_jobs(roles: Roles, options: Options) -> Options:
    """Without a known header, the first column names the jobs, unless it may hold times."""
    header = roles.header
    if "job" in roles.of or "job" in options.columns:
        return options
    taken = {*roles.of.values(), *roles.machines.values()}
    first = next((k for k, name in enumerate(header.names) if name or header.sample(k)), 0)
    counts = header.words[first] in vocabulary.ROW_NUMBERS
    named = any(not (is_number(cell) or is_blank(cell)) for cell in header.sample(first))
    if first not in taken and (counts or _is_text(header, first) or (named and roles.timed)):
        roles.of["job"] = first
        roles.left_out = [column for column in roles.left_out if column != first]
    elif roles.layout:
        problem = "no column names the jobs; give --column job=HEADER, or the folder of such files."
        raise header.source.error(header.line, None, problem)
    elif first not in taken and not (roles.timed or roles.machines):
        roles.object_to(first, "it holds numbers, so it may name the jobs or be a machine")
        roles.of["job"] = first
        return _with(options, job=header.names[first])
    return options


def _objections(roles: Roles) -> dict[int, str | None]:
    header, free = roles.header, roles.free
    words = set(header.words)
    lettered = any(len(word) == 1 and word not in "rdw" for word in words)
    return {
        column: vocabulary.why_no_machine(header.names[column], words, lettered)
        or (_TEXT if _is_text(header, column) and len(header.below) > 1 else None)
        for column in free
    }


def _guess_time(roles: Roles, options: Options) -> Options:
    """Only for the command line that a refusal offers."""
    header = roles.header
    numeric = [k for k in roles.free if any(map(is_number, header.sample(k)))]
    timely = [
        k
        for k in numeric
        if vocabulary.unit_of(header.names[k])[0] or vocabulary.TIMELY.search(header.words[k])
    ]
    others = [k for k, why in _objections(roles).items() if k in numeric and not why]
    chosen = (timely or others or numeric)[:1]
    return _with(options, time=header.names[chosen[0]]) if chosen else options


def _check_log(roles: Roles, options: Options, settled: bool) -> Options:
    header, of = roles.header, roles.of
    points = [role for role in THREE_POINT if role in of]
    if 0 < len(points) < 3:
        missing = " and ".join(role for role in THREE_POINT if role not in points)
        problem = f"a three-point estimate needs the {missing} time too"
        roles.object_to(of[points[0]], problem)
        options = _with(options, time=str(roles.name(points[0])))
    given: list[str] = [role for role in ("time", "mean", "likely") if role in of]
    for role in given[1:]:
        roles.object_to(of[role], f"{quoted(str(roles.name(given[0])))} gives the time too")
    for role in ("sd", "cv")[int(not points) :] if points or "sd" in of else ():
        if role in of:
            roles.object_to(of[role], "another column gives the spread too")
            options = _with(options, **{role: ""})
    if not roles.timed:
        roles.object_to(None, "there are no times under a known header")
        options = _guess_time(roles, options)
    elif not settled:
        outcomes = {header for skip in FAILURES for header in skip.headers}
        for column, why in _objections(roles).items():
            if header.names[column].casefold() in outcomes:
                continue
            if why in (vocabulary.UNSUPPORTED, vocabulary.LIKE_WEIGHT):
                roles.object_to(column, why)
            elif not why and not _is_text(header, column) and header.sample(column):
                roles.object_to(column, "this column is not known")
    if roles.causes and roles.timed:
        role = "likely" if len(points) == 3 and len(given) == 1 else given[0] if given else "time"
        options = _with(options, **{role: str(roles.name(role))}) if role in of else options
    counted = isinstance(options.machines or header.source.machines, int)
    if "machine" not in of and not counted:
        roles.object_to(None, "no column names machines, so give their number")
        options = replace(options, machines=2)
    roles.left_out += roles.free
    return options


def _check_means(roles: Roles, options: Options) -> Options:
    """A column is a machine unless its header or its content speaks against that."""
    header = roles.header
    if roles.machines:
        roles.left_out += roles.free
        return options
    objections, seen = _objections(roles), set[str]()
    plausible = [column for column, why in objections.items() if not why]
    timely = [k for k in plausible if vocabulary.TIMELY.search(header.words[k])]
    for column in set(plausible) - set(timely) if len(timely) == 1 else ():
        objections[column] = (
            f"it may be no time, as {quoted(header.names[timely[0]])} is called one"
        )
    if not any(why is None for why in objections.values()):
        guessed = _guess_time(roles, options)
        options = (
            replace(guessed, machines=options.machines or 2) if guessed != options else options
        )
        roles.object_to(None, "there is no machine, and no times under a known header")
    for role in ("sd", "cv", "distribution")[len(objections) == 1 :]:
        if role in roles.of:
            roles.object_to(
                roles.of[role], 'it needs a column named "machine", with one row a pair'
            )
    for column, why in objections.items():
        name = header.names[column]
        if name.casefold() in seen:
            raise header.source.error(header.line, name, "this column stands twice; rename one.")
        seen.add(name.casefold())
        if why:
            roles.object_to(column, why)
        else:
            roles.machines[name] = column
    if len(roles.machines) == 1:
        time = next(iter(roles.machines))
        if "sd" in roles.of:
            roles.object_to(roles.of["sd"], f"it is not known that {quoted(time)} holds the times")
        return replace(_with(options, time=time), machines=options.machines or 2)
    if len(roles.machines) > 1 and isinstance(options.machines, int):
        roles.object_to(None, "identical machines need one column of times, and there are more")
    return (
        replace(options, machines=dict.fromkeys(roles.machines, 1)) if roles.machines else options
    )
