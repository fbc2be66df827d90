"""Which sheet of a file, split in which way, holds the times; and which the weights."""

from stochsched.errors import InputError
from stochsched.reading.options import Options
from stochsched.reading.roles.roles import Roles
from stochsched.reading.sources.delimited import SPACES
from stochsched.reading.sources.header import Header, find_headers, no_header, strength
from stochsched.reading.sources.source import Source, is_number
from stochsched.reading.vocabulary import NOTES, role_of
from stochsched.wording import count


def choose_header(
    name: str, sources: list[Source], options: Options
) -> tuple[Header, Roles | None]:
    """The header of the times, and the sheet of weights if there is one."""
    asked = [*options.columns.values(), *options.named_machines]
    headers = find_headers(sources, asked)
    sheets = {source.name: source for source in sources}
    weights = None
    if len(sheets) > 1:
        both = headers + find_headers([source.transposed() for source in sources], ())
        if weights := next(filter(None, map(_weight_roles, both)), None):
            del sheets[weights.header.source.name]
    if options.transpose:
        # Without a header to go by, the right delimiter is the one that gives most numbers.
        def numbers(source: Source) -> int:
            return sum(is_number(cell) for _, cells in source.top for cell in cells)

        splits = ([s for s in sources if s.name == sheet] for sheet in sheets)
        best = (
            max(ways, key=lambda s: (numbers(s) and s.delimiter != SPACES, numbers(s)))
            for ways in splits
        )
        headers = find_headers([source.transposed() for source in best if numbers(source)], asked)
    if not (headers := [header for header in headers if header.source.name in sheets]):
        raise no_header(name, sources)
    header = max(headers, key=strength)
    if len(tables := [h.source.name for h in headers if strength(h) == strength(header)]) > 1:
        raise InputError(f"{' and '.join(sorted(tables))}: each holds a table; keep only one.")
    for line, cells in header.source.top[: header.at]:
        if sum(map(is_number, cells[1:])) >= max(len(header.names) - 1, 2):
            problem = "this row of numbers stands above the header; move the header to the top."
            raise header.source.error(line, None, problem)
    if others := [s for s in sheets.values() if s.top and s.name != header.source.name]:
        header.source.said.append(f"Left out: {count(len(others), 'other sheet')}.")
    return header, weights


def _weight_roles(header: Header) -> Roles | None:
    """If this table holds jobs and their weights, and nothing else but notes."""
    named = [k for k, name in enumerate(header.names) if name]
    of = [(role_of(header.words[k]), k) for k in named if not NOTES.fullmatch(header.words[k])]
    only = sorted(str(role) for role, _ in of) == ["job", "weight"]
    return Roles(header, None, {str(role): k for role, k in of}) if only else None
