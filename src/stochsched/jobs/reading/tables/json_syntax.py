"""JSON and JSON Lines as values, within limits, and a value as the text of cells."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import cast

from stochsched.errors import InputError, TooLargeError
from stochsched.jobs.reading.tables.file_bytes import MAX_DEPTH, TOO_DEEP, Text
from stochsched.jobs.reading.tables.table import stored_number
from stochsched.wording import quoted, too_large

# Of a whole file of JSON, counted by commas and opening brackets. Each takes about 100 bytes.
MAX_VALUES = 10**7
# In characters: a line of JSON Lines, and the keys that lead to a nested value.
MAX_LINE = 10**7
MAX_KEY = 1000


class Number(str):
    """A number as it is written, so that no digit is lost and a long one costs no time."""

    __slots__ = ()


Value = str | bool | list["Value"] | dict[str, "Value"] | None
Record = dict[str, Value]


class ValueFault(Exception):
    """A cause and its cure, for the caller to give a place."""


def _without_repeats(pairs: list[tuple[str, Value]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueFault(f"one object has the key {quoted(key)} twice; keep one, or rename one.")
    return record


_MARKING_NUMBERS = json.JSONDecoder(
    object_pairs_hook=_without_repeats,
    parse_float=lambda text: Number(stored_number(text)),
    parse_int=Number,
    parse_constant=Number,
)
# Records need not tell numbers from text, which saves much time and memory.
_ALL_TEXT = json.JSONDecoder(
    object_pairs_hook=_without_repeats, parse_float=stored_number, parse_int=str, parse_constant=str
)


def is_json_lines(text: Text) -> bool:
    """Say whether the first line is a whole object, and either more follow or the name says so."""
    lines = list(islice(filter(None, map(str.strip, text.lines())), 2))
    if not (lines[0].startswith("{") and lines[0].endswith("}")):
        return False
    if len(lines) > 1:
        return not lines[1].startswith((",", "}", "]"))
    return text.name.casefold().endswith((".jsonl", ".ndjson"))


def document(text: Text) -> Value:
    """Parse a whole file of JSON."""
    whole = text.document("JSON")
    if sum(map(whole.count, ",[{")) > MAX_VALUES:
        raise too_large(text.name, f"{MAX_VALUES:,} values of JSON")
    decoder = _ALL_TEXT if whole.lstrip().startswith("[") else _MARKING_NUMBERS
    return _parsed(decoder, text.name, whole, None)


def lines(text: Text) -> Iterator[tuple[int, Value]]:
    """Parse each line of JSON Lines, and yield it after its number."""
    for number, line in enumerate(text.lines(), 1):
        if len(line) > MAX_LINE:
            raise TooLargeError(
                f"{text.name}, line {number}: it has more than {MAX_LINE:,} characters, "
                "which is the limit; leave out the long fields."
            )
        if line and not line.isspace():
            yield number, _parsed(_ALL_TEXT, text.name, line, number)


def _parsed(decoder: json.JSONDecoder, name: str, written: str, line: int | None) -> Value:
    try:
        return decoder.decode(written)
    except json.JSONDecodeError as error:
        cure = "mend it, or export the file again"
        if error.msg == "Extra data":
            cure = "put the records in one list, or each on a line of its own"
        if written.startswith(("//", "/*", "```"), error.pos):
            cure = "remove the comment or code fence"
        why = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"{name}, line {line or error.lineno}, character {error.colno}: "
            f"this is not valid JSON ({why}); {cure}."
        ) from None
    except (RecursionError, ValueFault) as error:
        problem = error if isinstance(error, ValueFault) else TOO_DEEP
        raise InputError(
            f"{name}, line {line}: {problem}" if line else f"{name}: {problem}"
        ) from None


def flattened(record: Record, prefix: str = "", depth: int = 1) -> dict[str, str]:
    """Return the cells of a record, where {"a": {"b": 1}} has the key a.b."""
    if depth > MAX_DEPTH:
        raise ValueFault(TOO_DEEP)
    if len(prefix) > MAX_KEY:
        raise ValueFault(f"a key has more than {MAX_KEY:,} characters; shorten it.")
    if not prefix and set(map(type, record.values())) == {str}:
        return cast("dict[str, str]", record)
    cells, expected = {}, len(record)
    for key, value in record.items():
        if isinstance(value, str):
            cells[prefix + key] = value
        elif isinstance(value, dict):
            inner = flattened(value, f"{prefix}{key}.", depth + 1)
            cells.update(inner)
            expected += len(inner) - 1
        else:
            cells[prefix + key] = cell_text(value, depth + 1)
    if len(cells) < expected:
        raise ValueFault("a key with a dot has the name of a nested one; rename one of them.")
    return cells


def cell_text(value: Value, depth: int = 1) -> str:
    """Return a value as a cell. A NUL, or half a character, stays escaped, as it is no text."""
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode().replace("\0", "\\u0000")
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if depth > MAX_DEPTH:
        raise ValueFault(TOO_DEEP)
    if isinstance(value, list):
        return f"[{', '.join(cell_text(item, depth + 1) for item in value)}]"
    pairs = (f"{cell_text(key)}: {cell_text(item, depth + 1)}" for key, item in value.items())
    return f"{{{', '.join(pairs)}}}"
