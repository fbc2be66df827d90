"""Finding a table's header, and what each of its columns means."""

import difflib
import re
import unicodedata
from dataclasses import dataclass, field

from stochsched.errors import InputError
from stochsched.reading.sheet_rows import Row, Source, quoted

_SPELLINGS = {
    "job": "job, jobs, job name, job id, task, task name, task id, name, id",
    "weight": "weight, weights, job weight, w j, wj",
    "machine": "machine, machines, machine name, machine id",
    "mean": "mean, mean time, expected time",
    "time": "time, run time, runtime, duration, processing time, seconds",
    "distribution": "distribution, dist",
    "cv": "cv, coefficient of variation",
    "ignored": "note, notes, comment, comments, remark, remarks, description, run, repetition, "
    "unnamed 0",
}
_ROLES = {words: role for role, spellings in _SPELLINGS.items() for words in spellings.split(", ")}
# A header with one of these words is no machine.
_UNSUPPORTED = re.compile(
    r"\b(release\w*|due\w*|deadlines?|arriv\w+|ready|start\w*|earliest|latest|finish|end|dates?"
    r"|availab\w+|set ?up\w*|changeover|preced\w+|predecessors?|successors?|depend\w+|after"
    r"|tardiness|lateness|penalty|[rd] ?j)\b"
)
_NOT_A_MACHINE = re.compile(
    r"\b(totals?|sum|average|avg|mean|median|variance|std|stdev|sd|costs?|best|quantity|qty)\b"
    r"|^(min|max|all|index|row|order|no|nr|number|minutes|hours|(run|trial|repetition) ?\d+)$"
)
_LIKE_WEIGHT = re.compile(r"\b(weights?|wt|wgt|prio|priority|importance|gewicht|poids|peso)\b")
_UNITS = {"ms": "ms", "s": "s", "sec": "s", "seconds": "s", "min": "min", "minutes": "min"}
_UNITS |= {"h": "h", "hr": "h", "hours": "h", "days": "days"}
_SHAPES = '"job,weight,M1,M2", "job,machine,mean" or "job,machine,time"'


@dataclass
class Header:
    """`roles` and `machines` map to column indices. Only a table of means has `machines`."""

    line: int
    names: list[str]
    roles: dict[str, int] = field(default_factory=dict)
    machines: dict[str, int] = field(default_factory=dict)
    ignored: list[int] = field(default_factory=list)


def clean(name: str) -> str:
    return unicodedata.normalize("NFC", name.strip().strip("\u200b\ufeff").strip())


def _words(header: str) -> str:
    """Lower case, with camelCase and underscores split, and without a unit in brackets."""
    text = re.sub(r"[(\[].*[)\]]", "", unicodedata.normalize("NFKC", header))
    if "".join(text.casefold().split()) not in _ROLES:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    words = re.findall(r"[^\W_]+", text.casefold())
    with_unit = len(words) > 1 and words[-1] in _UNITS and " ".join(words[:-1]) in _ROLES
    return " ".join(words[:-1] if with_unit else words)


def names_a_job_column(headers: list[str]) -> bool:
    return any(_ROLES.get(_words(header)) == "job" for header in headers)


def find_header(sources: list[Source], name: str) -> tuple[Source, Header]:
    """Of the ways to read a file, take the one that shows a header."""
    found, anything = [], False
    for source in sources:
        top = source.top()
        anything |= bool(top)
        if candidates := [(_likeness(top, k), row) for k, row in enumerate(top)]:
            likeness, row = max(candidates, key=lambda candidate: candidate[0])
            if likeness:
                found.append((likeness, sum(map(bool, row[1])), source, row))
    if not found:
        what = 'no header with a "job" column' if anything else "nothing"
        raise InputError(f"{name}, line 1: the file holds {what}; begin the table with {_SHAPES}.")
    likeness, _, source, row = max(found, key=lambda entry: entry[:2])
    if len(tables := {entry[2].name for entry in found if entry[0] == likeness}) > 1:
        raise InputError(f"{' and '.join(sorted(tables))}: each holds a table; keep only one.")
    return source, _classify(source, row)


def _likeness(top: list[Row], k: int) -> int:
    """How much a row looks like the header, and not like a title above it; 0 for not at all."""
    cells = top[k][1]
    if len(words := [_words(cell) for cell in cells if cell.strip()]) < 2:
        return 0
    below = top[k + 1][1] if k + 1 < len(top) else ["0"]
    over_numbers = any(re.fullmatch(r"[-+\d.,eE\s]*\d\s*", cell) for cell in below)
    if "job" in words:
        return 4 + 2 * over_numbers
    if names_a_job_column(cells):
        return 2 + 3 * over_numbers
    # An unnamed first column, as pandas and R write one.
    return int(
        not cells[0].strip() and over_numbers and not any(c.strip()[:1].isdigit() for c in cells)
    )


def _classify(source: Source, row: Row) -> Header:
    header = Header(row[0], [clean(cell) for cell in row[1]])
    words = [_words(name) for name in header.names]
    roles = [_ROLES.get(word) for word in words]
    if "job" in words:
        roles = [
            "ignored" if r == "job" and w != "job" else r for r, w in zip(roles, words, strict=True)
        ]
    elif "job" not in roles:
        roles[0] = "job"
    lettered = sum(len(word) == 1 and word not in "rdw" for word in words) > 0
    for column, (name, word, role) in enumerate(zip(header.names, words, roles, strict=True)):
        problem = None
        if role == "ignored":
            header.ignored.append(column)
        elif role in header.roles:
            problem = (
                f"{quoted(header.names[header.roles[role]])} gives the {role} too; remove one."
            )
        elif name.casefold() in map(str.casefold, header.machines):
            problem = "this column stands twice; remove or rename one."
        elif role == "cv" and "%" in name:
            problem = "the cv is a fraction, not a percentage; write 0.2 for 20 %."
        elif role:
            header.roles[role] = column
        elif name:
            problem = _why_no_machine(word, lettered, is_long="machine" in roles)
            header.machines[name] = column
        if problem:
            raise source.error(header.line, name, problem)
    _check_shape(source, header)
    _check_units(source, header)
    return header


def _why_no_machine(word: str, lettered: bool, is_long: bool) -> str | None:
    rename = "" if is_long else ", or rename it if it is a machine"
    if _UNSUPPORTED.search(word) or (word in ("r", "d") and not lettered):
        return (
            "release dates, due dates, set-up times, precedences and the like are not supported; "
            f"remove the column{rename}."
        )
    if (
        _LIKE_WEIGHT.search(word)
        or difflib.get_close_matches(word, ["weight"], 1, 0.8)
        or (word == "w" and not lettered)
    ):
        return f'if this is the weight, call it "weight"; else remove it{rename}.'
    if is_long:
        return (
            "this column is not known; remove it, or call it job, machine, weight, time, mean, "
            "distribution or cv (standard deviation over mean)."
        )
    if _NOT_A_MACHINE.search(word):
        return f"this does not look like a machine; remove the column{rename}."
    return None


def _check_shape(source: Source, header: Header) -> None:
    roles = header.roles
    if "machine" not in roles:
        allowed, cure = {"job", "weight"}, 'it needs a column named "machine", with one row a pair'
        if not header.machines and roles.keys() <= allowed:
            raise source.error(header.line, None, f"there is no machine; begin with {_SHAPES}.")
    elif "time" in roles:
        allowed, cure = {"job", "weight", "machine", "time"}, 'it cannot go with measured "time"s'
    elif "mean" in roles:
        return
    else:
        raise source.error(header.line, None, 'there are no times; add a "mean" or "time" column.')
    for role in roles:
        if role not in allowed:
            name = header.names[roles[role]]
            raise source.error(
                header.line, name, f"{cure}; change the table, or remove {quoted(name)}."
            )


def _check_units(source: Source, header: Header) -> None:
    units = {
        _UNITS[match[1].casefold()]: name
        for name in header.machines
        if (match := re.search(r"[(\[](\w+)[)\]]$", name)) and match[1].casefold() in _UNITS
    }
    if len(units) > 1:
        first, second, *_ = units.values()
        problem = f"its unit differs from that of {quoted(first)}; convert all times to one unit."
        raise source.error(header.line, second, problem)
