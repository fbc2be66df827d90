"""Telling the user which column had which role."""

from collections.abc import Iterator

from stochsched.jobs.reading.notes import LeftOut, Notes, Remark
from stochsched.jobs.reading.options import column_flags
from stochsched.jobs.reading.outcomes import STATUS, Outcome
from stochsched.jobs.reading.roles import samples
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.vocabulary import (
    NOTES,
    RUN_COUNTER,
    NoMachine,
    role_of,
    why_no_machine,
)
from stochsched.wording import count, quoted, some

MOST_PLACES = 20
_ROLE_WORDS = {
    "job": "jobs",
    "machine": "machines",
    "time": "times",
    "mean": "means",
    "release": "release dates",
}


def account(roles: Roles, learns_sizes: bool = False) -> Notes:
    """Return the notes on the table, on its columns, and on the rows that were skipped."""
    header, table = roles.header, roles.table

    def called(columns: list[int]) -> str:
        return some([header.names[column] or "(no header)" for column in columns], 30)

    parts = [f"jobs from {called([*roles.within, roles.of['job']])}"] if "job" in roles.of else []
    parts = parts or ["jobs numbered by row"]
    others = {role: column for role, column in roles.of.items() if role != "job"}
    if roles.spanned:
        start, end = (called([others.pop(role)]) for role in ("start", "end"))
        parts.append(f"times from {end} less {start}")
    for role, column in sorted(others.items(), key=lambda item: item[1]):
        parts.append(f"{_ROLE_WORDS.get(role, role)} from {called([column])}")
    if roles.machines:
        parts.append(f"machines {some(list(roles.machines))}")
    if roles.repeats:
        parts.append(f"repeated runs from {called(roles.repeats)}")
    if signs := sorted(roles.signs.keys() - roles.of.values()):
        parts.append(f"how a run ended from {called(signs)}")
    notes: Notes = [Remark(f"Layout: {roles.tool.name}.")] if roles.tool else []
    if table.part:
        notes.append(Remark(f"The table is {table.part}."))
    notes.append(Remark(f"{parts[0][0].upper()}{'; '.join(parts)[1:]}."))
    notes.append(LeftOut(len(roles.unused), table.across, roles.unused))
    notes += map(Remark, _advice(roles, learns_sizes))
    return [*notes, *skipped_rows(roles), *table.notes]


def skipped_rows(roles: Roles) -> Notes:
    """Return the notes on the rows above the header, and on the bad rows that were left out."""
    lines = sorted(roles.skipped)
    places = ", ".join(map(roles.table.place, lines[:MOST_PLACES]))
    places += ", …" * (len(lines) > MOST_PLACES)
    left_out = [f"Left out: {count(len(lines), 'bad row')} ({places})."] if lines else []
    above = LeftOut(roles.header.at, "row{} above the header")
    return [above, *map(Remark, [*left_out, *roles.on_skipped])]


def _advice(roles: Roles, learns_sizes: bool) -> Iterator[str]:
    """Yield a sentence on each column that may be meant otherwise than it was read."""
    header = roles.header
    if roles.by_tool:
        return
    if len(roles.machines) > 1 and not any(map(role_of, header.words)):
        yield "If those columns are not all machines, --column time=HEADER names the times."
    for column in roles.left_out:
        if roles.timed and (role := _suited_role(roles, column)):
            name = header.names[column]
            flag = column_flags({role: name})
            what = "names the jobs" if role == "job" else "tells which runs failed"
            yield f"If {quoted(name)} {what}, give {flag}."
    if apart := [header.names[column] for column in _telling_apart(roles, learns_sizes)]:
        yield (
            f"Rows of one job differ in {some(apart, 30)}, but count as its repeated runs; "
            "--column job=A,B names a job by several columns."
        )


def _suited_role(roles: Roles, column: int) -> str | None:
    """Return a role that no column has, and that the values of this one would suit."""
    header = roles.header
    if NOTES.fullmatch(header.words[column]) or not samples.is_words(header, column):
        return None
    if len(cells := set(samples.filled(header, column))) < 2:
        return None
    if not roles.signs and Outcome.FINISHED in map(STATUS.outcome, filter(str.isalpha, cells)):
        return "status"
    return "job" if "job" not in roles.of and samples.repeats(header, column) else None


def _telling_apart(roles: Roles, learns_sizes: bool) -> list[int]:
    """Return the settings, such as the size, that differ between runs that are pooled."""
    header, of = roles.header, roles.of
    if "job" not in of or not roles.measured:
        return []
    columns = [of["size"]] if "size" in of and not learns_sizes else []
    for column in roles.left_out:
        words = header.words[column]
        if NOTES.fullmatch(words) or RUN_COUNTER.fullmatch(words):
            continue
        known = why_no_machine(header.names[column])
        # A resource that was set has a few values, and one that was measured has many.
        was_set = known is NoMachine.RESOURCE and samples.repeats(header, column)
        if was_set or not (known or samples.is_clock(header, column)):
            columns.append(column)
    pair = [*roles.within, *(of[role] for role in ("job", "machine") if role in of)]
    pooled = samples.distinct(header, *pair) if columns else 0
    return sorted(k for k in columns if samples.distinct(header, *pair, k) > pooled)
