"""Telling the user which column had which role."""

from stochsched.reading.options import Options
from stochsched.reading.outcomes import STATUS, Outcome
from stochsched.reading.roles import values
from stochsched.reading.roles.roles import Roles
from stochsched.reading.vocabulary import NOTES, RUN_COUNTER, why_no_machine
from stochsched.wording import count, printable, quoted, some

_ROLE_WORDS = {
    "job": "jobs",
    "machine": "machines",
    "time": "times",
    "mean": "means",
    "release": "release dates",
}


def account(roles: Roles, name: str, learns_sizes: bool = False) -> list[str]:
    header, source = roles.header, roles.header.source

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
    said = [f"Layout: {roles.layout.name}."] if roles.layout else []
    if source.name != name:
        said.append(f"The table is {source.name.removeprefix(f'{name}, ')}.")
    said.append(f"{parts[0][0].upper()}{'; '.join(parts)[1:]}.")
    if left_out := sorted(roles.left_out):
        said.append(f"Left out: {count(len(left_out), source.across)} ({called(left_out)}).")
    said += _may_have_a_role(roles)
    if apart := _telling_apart(roles, learns_sizes):
        said.append(
            f"Rows of one job differ in {called(apart)}, but count as its repeated runs; "
            "--column job=A,B names a job by several columns."
        )
    if header.at:
        said.append(f"Left out: {count(header.at, 'row')} above the header.")
    return said


def _may_have_a_role(roles: Roles) -> list[str]:
    """A sentence on each column that is left out, although its values would suit a role."""
    header, said = roles.header, []
    for column in roles.left_out if roles.timed and not roles.by_tool else ():
        name, cells = header.names[column], header.sample(column)
        varies, repeats = len(set(cells)) > 1, len(set(cells)) < len(cells)
        if NOTES.fullmatch(header.words[column]) or not (
            varies and values.is_words(header, column)
        ):
            continue
        if not roles.signs and Outcome.FINISHED in map(STATUS.outcome, filter(str.isalpha, cells)):
            role, what = "status", "tells which runs failed"
        elif "job" not in roles.of and repeats:
            role, what = "job", "names the jobs"
        else:
            continue
        flag = printable(Options(columns={role: name}).flags())
        said.append(f"If {quoted(name)} {what}, give {flag}.")
    return said


def _telling_apart(roles: Roles, learns_sizes: bool) -> list[int]:
    """The size, or unknown columns, if they differ between runs that are pooled."""
    header, of = roles.header, roles.of
    if "job" not in of or not roles.measured or roles.by_tool:
        return []
    columns = [of["size"]] if "size" in of and not learns_sizes else []
    for column in roles.left_out:
        words = header.words[column]
        of_run = NOTES.fullmatch(words) or RUN_COUNTER.fullmatch(words)
        known = why_no_machine(header.names[column], set(), False)
        if not (of_run or known or values.is_clock(header, column)):
            columns.append(column)
    pair = [*roles.within, *(of[role] for role in ("job", "machine") if role in of)]
    pooled = values.distinct(header, *pair)
    return sorted(k for k in columns if values.distinct(header, *pair, k) > pooled)
