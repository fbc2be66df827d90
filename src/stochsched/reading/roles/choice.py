"""Giving columns their roles: as the user says, by a tool's layout, or by headers beyond doubt."""

import re
from collections.abc import Iterable

from stochsched.errors import InputError
from stochsched.reading import vocabulary
from stochsched.reading.layouts import layout_of
from stochsched.reading.options import Options
from stochsched.reading.outcomes import SIGNS, STATUS, Outcome, Sign
from stochsched.reading.roles import values
from stochsched.reading.roles.doubts import check_log, check_means, check_without_times
from stochsched.reading.roles.names import name_jobs, name_machines
from stochsched.reading.roles.roles import Roles
from stochsched.reading.sources.header import Header
from stochsched.reading.sources.source import NEVER_COMPUTED
from stochsched.reading.vocabulary import OF_RUNS, THREE_POINT, TIMES, heads, role_of
from stochsched.wording import printable, quoted, some


def assign_roles(header: Header, options: Options) -> Roles:
    """The roles that are known or given. Whatever is neither is among their `doubts`."""
    roles = Roles(header, layout_of(header.names))
    if NEVER_COMPUTED in header.names:
        raise header.source.error(header.line, None, vocabulary.UNCOMPUTED)
    as_given(roles, options)
    _by_layout(roles, options)
    settled = roles.timed
    if not settled:
        _by_shape(roles, options)
    _by_header(roles, options, settled)
    _of_runs(roles, options)
    if not roles.timed and check_without_times(roles, options):
        return roles
    if roles.timed or "status" in roles.of:
        _find_signs(roles, options)
    name_machines(roles, options)
    name_jobs(roles, options)
    if roles.timed or "machine" in roles.of or roles.layout:
        check_log(roles, options, settled)
    else:
        check_means(roles, options)
    return roles


def as_given(roles: Roles, options: Options) -> None:
    header, taken = roles.header, list[int]()
    for role, name in options.columns.items():
        if not name:
            continue
        several = role in ("job", "time") and not _columns_called(header, name)
        names = name.split(",") if several else [name]
        columns = [_column_named(header, each, f"--column {role}") for each in names]
        taken += columns
        if role == "time" and len(columns) > 1:
            roles.repeats = columns
        else:
            roles.within, roles.of[role] = roles.within + columns[:-1], columns[-1]
    if len(set(taken)) < len(taken):
        raise InputError(f"{header.source.name}: one column is given two roles; give it one.")
    if "time" in roles.of and role_of(header.words[roles.of["time"]]) == "mean":
        roles.of["mean"] = roles.of.pop("time")


def has_columns(header: Header, name: str) -> bool:
    """Whether --column finds this header, or each of these headers between commas."""
    return bool(_columns_called(header, name)) or all(
        _columns_called(header, part) for part in name.split(",")
    )


def _columns_called(header: Header, name: str) -> list[int]:
    name = vocabulary.clean(name)
    found = [k for k, own in enumerate(header.names) if own == name]
    return found or [k for k, own in enumerate(header.names) if own.casefold() == name.casefold()]


def _column_named(header: Header, name: str, flag: str) -> int:
    found = _columns_called(header, name)
    if len(found) != 1:
        choices = some([own for own in header.names if own], 30)
        problem = "stands twice; rename one" if found else f"is not there; choose from {choices}"
        raise header.source.error(header.line, None, f"{quoted(name)}, for {flag}, {problem}.")
    return found[0]


def _by_layout(roles: Roles, options: Options) -> None:
    header, layout, timed = roles.header, roles.layout, roles.timed
    if layout is None:
        return
    column_of = {header.names[k].casefold(): k for k in reversed(roles.free)}
    for role, headers in layout.roles.items():
        free = [column_of[name] for name in headers if column_of.get(name) in roles.free]
        if free and role not in options.columns and not (timed and role in TIMES):
            roles.of[role] = free[0]
    if "job" not in options.columns:
        roles.within = [column_of[name] for name in layout.within if name in column_of]
    # GNU parallel calls the local host ":", however many jobs it runs at once.
    if "machine" in roles.of and set(header.sample(roles.of["machine"])) == {":"}:
        roles.left_out.append(roles.of.pop("machine"))


def _by_shape(roles: Roles, options: Options) -> None:
    """Times that several columns hold together."""
    header, free = roles.header, roles.free
    known = {role_of(words) for words in header.words} | roles.of.keys()
    asked = options.named_machines.keys() & header.names
    if not (asked or known & {"time", "mean"}):
        first = vocabulary.three_points(header.words)
        repeats = [k for k in free if vocabulary.REPEAT.fullmatch(header.words[k])]
        # Bare numbers may also be the names of machines.
        as_runs = isinstance(options.machines, int) or "machine" in known
        if first is not None and {first, first + 1, first + 2} <= {*free}:
            roles.of |= {role: first + k for k, role in enumerate(THREE_POINT)}
        elif len(repeats) > 1 and (as_runs or _are_runs(header, repeats)):
            roles.repeats = repeats
    # Machines that are asked for head columns, unless a column of a log holds their names.
    has_times = roles.timed or known.intersection(TIMES) or {"start", "end"} <= known
    if (asked or not has_times) and "machine" not in known:
        for name in options.named_machines:
            roles.machines[name] = _column_named(header, name, "--machines")


def _are_runs(header: Header, columns: list[int]) -> bool:
    return all(header.words[k].startswith(("run", "trial", "rep")) for k in columns)


def _by_header(roles: Roles, options: Options, settled: bool) -> None:
    """Once the times are `settled`, no other column gives them."""
    header, fixed = roles.header, {*roles.of, *options.columns}
    partly = any(role in roles.of for role in THREE_POINT)
    # Beside another column of times, a bare "time" is often a moment or a limit.
    order = {words: k for k, words in enumerate([*vocabulary.JOB_WORDS, "time"])}
    for column in sorted(roles.free, key=lambda column: order.get(header.words[column], -1)):
        role = role_of(words := header.words[column])
        if role in OF_RUNS or (roles.machines and role not in ("job", "weight", "release")):
            continue
        if role in TIMES and values.is_clock(header, column):
            continue
        closed = settled and role in TIMES and not (partly and role in THREE_POINT)
        closed |= bool(roles.repeats) and role in (*TIMES, "sd", "cv")
        second_name = role == "job" and role in roles.of and words != header.words[roles.of[role]]
        if closed or second_name or role in fixed or vocabulary.NOTES.fullmatch(words):
            roles.left_out.append(column)
        elif role in roles.of:
            _doubt_second(roles, role, column)
        elif role == "cv" and "%" in header.names[column]:
            problem = "the cv is a fraction, not a percentage; write 0.2 for 20 %."
            raise header.source.error(header.line, header.names[column], problem)
        elif role:
            roles.of[role] = column


def _doubt_second(roles: Roles, role: str, column: int) -> None:
    both = [roles.header.names[k] for k in (roles.of[role], column)]
    flags = (Options(columns={role: name}).flags() for name in both)
    roles.doubt(column, f"{quoted(both[0])} gives the {role} too", printable(" or ".join(flags)))
    roles.left_out.append(column)


def _of_runs(roles: Roles, options: Options) -> None:
    """Start, end, kind and size, if the table turns out to hold runs."""
    header = roles.header
    found: dict[str, list[int]] = {}
    for column in roles.free:
        role = role_of(header.words[column])
        if role in OF_RUNS and role not in {*roles.of, *options.columns}:
            found.setdefault(role, []).append(column)
    spans = {"start", "end"} <= {*found, *roles.of}
    if roles.machines or not (roles.timed or spans):
        return
    needed = () if roles.timed else ("start", "end")
    for role, (first, *others) in found.items():
        # Sizes such as S and L are no numbers, and a kind that comes first may be all the name.
        if role == "size" and header.is_text(first):
            continue
        if role == "kind" and first == 0 and "job" not in roles.of:
            continue
        roles.of[role] = first
        for column in others if role in needed else ():
            _doubt_second(roles, role, column)


def signs_among(roles: Roles, signs: Iterable[Sign]) -> dict[int, Sign]:
    names = roles.header.names
    return {k: sign for sign in signs for k in roles.free if heads(sign.headers, names[k])}


def _find_signs(roles: Roles, options: Options) -> None:
    """A column with another role says nothing of the outcome, whatever it is called."""
    status = STATUS
    if options.finished is not None:
        words = (re.escape(vocabulary.folded(word)) for word in options.finished.split(","))
        status = STATUS._replace(finished="|".join(words), otherwise=Outcome.FAILED)
    of_tool = roles.layout.signs if roles.layout and options.finished is None else ()
    for signs in (of_tool, (status, *SIGNS[1:])):
        roles.signs = roles.signs or signs_among(roles, signs)
    if "status" in options.columns:
        roles.left_out += roles.signs
        roles.signs = {roles.of["status"]: status} if "status" in roles.of else {}
    if options.finished is not None and status not in roles.signs.values():
        problem = "--finished needs a column of statuses; name it with --column status=HEADER."
        raise roles.header.source.error(roles.header.line, None, problem)
