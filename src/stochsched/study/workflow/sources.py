"""The digest and the imports of a source file, apart from comments, docstrings and formatting."""

import ast
import hashlib
import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stochsched.atomic import write_text

# A file that changed less than so many seconds ago could change again within one tick of its clock.
SETTLED = 2
# Parsing every source and hashing every result would double the time of an idle run.
_MEMO = Path("results/recipes/sources.json")
_PARSER = sys.version.encode() + Path(__file__).read_bytes()


class _Parsed(NamedTuple):
    digest: str
    imports: list[tuple[str, int]]


_used: dict[str, _Parsed] = {}


def digest(data: bytes) -> str:
    """Hash bytes to 20 hexadecimal digits."""
    return hashlib.sha256(data).hexdigest()[:20]


def code_digest(path: Path) -> str:
    """Hash a Python file by its syntax tree, and any other file by its bytes."""
    if path.suffix == ".py":
        return source_digest(path.read_bytes())
    # Nobody can set the time of the last change to a file's inode, as they can its date.
    status = path.stat()
    key = f"{status.st_dev} {status.st_ino} {status.st_size} {status.st_ctime_ns}"
    if not (found := _remembered().get(key)):
        with path.open("rb") as file:
            found = _Parsed(hashlib.file_digest(file, "sha256").hexdigest()[:20], [])
    if time.time() - status.st_ctime > SETTLED:
        _used[key] = found
    return found.digest


def source_digest(source: bytes) -> str:
    """Hash Python source by its syntax tree."""
    return _parsed(source).digest


def imported_modules(path: Path) -> list[tuple[str, int]]:
    """List what a file imports, as names and their relative levels.

    An import inside a function counts, as it may run.
    """
    return _parsed(path.read_bytes()).imports


def remember_sources() -> None:
    """Store what was parsed and hashed, for the next start of the workflow."""
    if _used != _remembered():
        write_text(_MEMO, json.dumps(_used))


@cache
def _remembered() -> dict[str, _Parsed]:
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {key: _Parsed(*entry) for key, entry in json.loads(_MEMO.read_bytes()).items()}
    return {}


def _parsed(source: bytes) -> _Parsed:
    if (key := digest(_PARSER + source)) not in _used:
        _used[key] = _remembered().get(key) or _parse(source) or _Parsed(key, [])
    return _used[key]


def _parse(source: bytes) -> _Parsed | None:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return None  # the job that imports the file reports this
    imports: list[tuple[str, int]] = []
    # A docstring counts only in a file that may read one.
    reads_docstrings = b"__doc__" in source or b"getdoc" in source
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            imports += [(alias.name, 0) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = (".".join(filter(None, [node.module, alias.name])) for alias in node.names)
            imports += [(name, node.level) for name in names]
        elif hasattr(node, "body") and not reads_docstrings:
            node.body = [part for part in node.body if not _is_text(part)]
    return _Parsed(digest(ast.dump(tree).encode()), imports)


def _is_text(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement that can run."""
    yield node
    blocks = ["body", "orelse", "finalbody", "handlers", "cases"]
    if _is_for_type_checkers(node):
        blocks.remove("body")
    for block in blocks:
        for child in getattr(node, block, ()):
            yield from _statements(child)


def _is_for_type_checkers(node: ast.AST) -> bool:
    match node:
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            return True
    return False
