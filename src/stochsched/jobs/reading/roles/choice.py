"""Giving columns their roles: as the user says, as a known tool has them, or by their headers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stochsched.errors import InputError
from stochsched.jobs.reading import vocabulary
from stochsched.jobs.reading.options import Options, column_flags
from stochsched.jobs.reading.outcomes import SIGNS, STATUS, Outcome
from stochsched.jobs.reading.purposes import OF_TODAY, Purpose
from stochsched.jobs.reading.roles import samples
from stochsched.jobs.reading.roles.doubts import check, check_without_times
from stochsched.jobs.reading.roles.names import name_jobs, name_machines
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.tables.header import Header
from stochsched.jobs.reading.tables.table import NEVER_COMPUTED
from stochsched.jobs.reading.tools import tool_of
from stochsched.jobs.reading.vocabulary import OF_RUNS, THREE_POINT, TIMES, heads, role_of
from stochsched.wording import clean, quoted, some


def assign_roles(
    header: Header, purpose: Purpose, options: Options, machines: Sequence[str] = ()
) -> Roles:
    """Give columns the roles that are known or given. Whatever is neither is among the `doubts`.

    In a list of jobs, each of the `machines` may head a column.
    """
    if NEVER_COMPUTED in header.names:
        raise header.error(None, vocabulary.UNCOMPUTED)
    columns = {r: name for r, name in options.columns.items() if _applies(header, purpose, r, name)}
    options = replace(options, columns=columns)
    if purpose.learns and options.named_machines:
        # Runs on a machine that is not used today still tell about their jobs, and a machine that
        # is used today may be new.
        roles = assign_roles(header, purpose, replace(options, machines=None))
        if not roles.doubts:
            return roles
        present = {m: n for m, n in options.named_machines.items() if has_columns(header, m)}
        options = replace(options, machines=present or options.machines)
    if options.skip_bad_rows:
        header = replace(header, table=header.table.split_once())
    roles = Roles(header, tool_of(header.names) if purpose.needs_times else None)
    _as_given(roles, options)
    _by_tool(roles, options)
    settled = roles.timed
    if purpose.needs_times and not settled:
        _by_shape(roles, options)
    _by_header(roles, purpose, options, settled)
    _of_runs(roles, purpose, options)
    if purpose.needs_times and not roles.timed and check_without_times(roles, options):
        return roles
    if "status" in purpose.accepts and (roles.timed or "status" in roles.of):
        _find_signs(roles, purpose, options)
    name_machines(roles, purpose, options, machines)
    name_jobs(roles, purpose, options)
    check(roles, purpose, options, settled)
    roles.leave_out(purpose.ignores)
    return roles


def _applies(header: Header, purpose: Purpose, role: str, name: str) -> bool:
    """Say whether --column ROLE=NAME is meant for this file, and not for another."""
    if role not in purpose.accepts:
        return False
    if role not in purpose.ignores and (purpose.needs_times or role in OF_TODAY):
        return True
    return has_columns(header, name) if name else role not in (*purpose.needs, "status")


def _as_given(roles: Roles, options: Options) -> None:
    """Give the roles that the user states."""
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
            roles.within += columns[:-1]
            roles.of[role] = columns[-1]
    if len(set(taken)) < len(taken):
        raise InputError(f"{header.table.name}: one column is given two roles; give it one.")
    if "time" in roles.of and role_of(header.words[roles.of["time"]]) == "mean":
        roles.of["mean"] = roles.of.pop("time")


def has_columns(header: Header, name: str) -> bool:
    """Say whether --column finds this header, or each of these headers between commas."""
    return bool(_columns_called(header, name)) or all(
        _columns_called(header, part) for part in name.split(",")
    )


def _columns_called(header: Header, name: str) -> list[int]:
    """Return the columns with this name. One that has no name goes by its number, from 1."""
    name = clean(name)
    found = [k for k, own in enumerate(header.names) if (own or str(k + 1)) == name]
    return found or [k for k, own in enumerate(header.names) if own.casefold() == name.casefold()]


def _column_named(header: Header, name: str, flag: str) -> int:
    found = _columns_called(header, name)
    if len(found) != 1:
        choices = some([own for own in header.names if own], 30)
        problem = "stands twice; rename one" if found else f"is not there; choose from {choices}"
        raise header.error(None, f"{quoted(name)}, for {flag}, {problem}.")
    return found[0]


def _by_tool(roles: Roles, options: Options) -> None:
    """Give the roles that the columns have in a known tool's table."""
    header, tool, timed = roles.header, roles.tool, roles.timed
    if tool is None:
        return
    column_of = {header.names[k].casefold(): k for k in reversed(roles.free)}
    for role, headers in tool.roles.items():
        free = [column_of[name] for name in headers.split("|") if column_of.get(name) in roles.free]
        if free and role not in options.columns and not (timed and role in TIMES):
            roles.of[role] = free[0]
    if "job" not in options.columns:
        roles.within = [column_of[name] for name in tool.within if name in column_of]
    if "machine" in roles.of and samples.is_local_host(header, roles.of["machine"]):
        roles.leave_out(["machine"])


def _by_shape(roles: Roles, options: Options) -> None:
    """Find times that several columns hold together: three points, repeats, or one a machine."""
    header, free = roles.header, roles.free
    known = {role_of(words) for words in header.words} | roles.of.keys()
    asked = options.named_machines.keys() & header.names
    if not (asked or known & {"time", "mean"}):
        first = vocabulary.three_points(header.words)
        repeats = [k for k in free if vocabulary.REPEAT.fullmatch(header.words[k])]
        repeats = [k for k in repeats if not (k == 0 and header.is_text(k))]
        # Bare numbers may also be the names of machines.
        as_runs = options.identical or "machine" in known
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


def _by_header(roles: Roles, purpose: Purpose, options: Options, settled: bool) -> None:
    """Give the roles that a header names. Once the times are `settled`, no other column has any."""
    header, fixed = roles.header, {*roles.of, *options.columns}
    partly = any(role in roles.of for role in THREE_POINT)
    # Beside another column of times, a bare "time" is often a moment or a limit.
    order = {words: k for k, words in enumerate([*vocabulary.JOB_WORDS, "time"])}
    for column in sorted(roles.free, key=lambda column: order.get(header.words[column], -1)):
        words = header.words[column]
        role = role_of(words)
        if role and role not in purpose.accepts:
            continue
        if role in OF_RUNS or (roles.machines and role not in ("job", "weight", "release")):
            continue
        if role in TIMES and samples.is_clock(header, column):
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
            raise header.error(header.names[column], problem)
        elif role:
            roles.of[role] = column


def _doubt_second(roles: Roles, role: str, column: int) -> None:
    both = [roles.header.names[k] for k in (roles.of[role], column)]
    flags = (column_flags({role: name}) for name in both)
    choice = "rename one" if both[0] == both[1] else " or ".join(flags)
    roles.doubt(column, f"{quoted(both[0])} gives the {role} too", choice)
    roles.left_out.append(column)


def _of_runs(roles: Roles, purpose: Purpose, options: Options) -> None:
    """Give the roles start, end, kind and size. In a table of means these words may be machines."""
    header = roles.header
    found: dict[str, list[int]] = {}
    for column in roles.free:
        role = role_of(header.words[column])
        if (
            role in OF_RUNS
            and role in purpose.accepts
            and role not in {*roles.of, *options.columns}
        ):
            found.setdefault(role, []).append(column)
    # Words such as "finished" also head a column of yes and no.
    for role in ("start", "end"):
        moments = [
            k
            for k in found.pop(role, [])
            if not (header.words[k].endswith("ed") and samples.is_yes_or_no(header, k))
        ]
        if moments:
            found[role] = [k for k in moments if header.words[k] == role] or moments
    spans = {"start", "end"} <= {*found, *roles.of}
    if purpose.needs_times and (roles.machines or not (roles.timed or spans)):
        found = {role: found[role] for role in ("kind", "size") if role in found and purpose.learns}
    is_timed = roles.timed
    for role, (first, *others) in found.items():
        # Sizes such as S and L are no numbers, and a kind that comes first may be all the name.
        if role == "size" and header.is_text(first):
            continue
        if role == "kind" and first == 0 and "job" not in roles.of and purpose.needs_times:
            continue
        roles.of[role] = first
        if role in ("start", "end") and not is_timed:
            for column in others:
                _doubt_second(roles, role, column)


def _find_signs(roles: Roles, purpose: Purpose, options: Options) -> None:
    """Find the columns that tell how a run ended, among those that have no other role."""
    status = STATUS
    if options.finished is not None:
        words = (re.escape(vocabulary.folded(word)) for word in options.finished.split(","))
        status = STATUS._replace(finished="|".join(words), otherwise=Outcome.FAILED)
    of_tool = roles.tool.signs if roles.tool and options.finished is None else ()
    names = roles.header.names
    for signs in (of_tool, (status, *SIGNS[1:])):
        found = {k: sign for sign in signs for k in roles.free if heads(sign.headers, names[k])}
        roles.signs = roles.signs or found
    if "status" in options.columns:
        roles.left_out += roles.signs
        roles.signs = {roles.of["status"]: status} if "status" in roles.of else {}
    is_for_this_file = purpose.learns or not purpose.shares_flags
    if options.finished is not None and status not in roles.signs.values() and is_for_this_file:
        problem = "--finished needs a column of statuses; name it with --column status=HEADER."
        raise roles.header.error(None, problem)
