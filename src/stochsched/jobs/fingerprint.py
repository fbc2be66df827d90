"""What a job's code consists of, derived from its imports."""

import ast
import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from stochsched.locations import LIBRARY
from stochsched.version import __version__


class Fingerprints:
    """Reads each file once, so make a new one to see an edit."""

    def __init__(self) -> None:
        self._imports = cache(self._read_imports)

    def closure(self, sources: Iterable[Path]) -> tuple[set[Path], set[str]]:
        """The source files that these import, directly or not, and the installed packages."""
        files: set[Path] = set()
        packages: set[str] = set()
        todo = list(sources)
        while todo:
            if (path := todo.pop()) not in files:
                files.add(path)
                imported, installed = self._imports(path)
                todo += imported
                packages |= installed
        return files, packages

    def _read_imports(self, path: Path) -> tuple[list[Path], set[str]]:
        files, packages = [], set()
        for module in _imported_modules(path):
            top = module.partition(".")[0]
            if top == LIBRARY.name:
                files += module_files(module)
            elif top not in sys.stdlib_module_names:
                packages.add(top)
        return files, packages


def module_files(module: str, root: Path = LIBRARY.parent) -> list[Path]:
    """The files that run when a module is imported: its packages', and its own."""
    files = []
    for part in module.split("."):
        root = root / part
        files += [
            path for path in (root / "__init__.py", root.with_suffix(".py")) if path.is_file()
        ]
    return files


def _imported_modules(path: Path) -> Iterator[str]:
    """Imports at any depth count, as one inside a function may run."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return  # the job that imports the file reports this
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = []
            if node.level and path.is_relative_to(LIBRARY):
                package = list(path.relative_to(LIBRARY.parent).parts[: -node.level])
            for alias in node.names:
                yield ".".join(filter(None, [*package, node.module, alias.name]))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every statement that can run."""
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        if block == "body" and getattr(getattr(node, "test", None), "id", "") == "TYPE_CHECKING":
            continue
        for child in getattr(node, block, ()):
            yield from _statements(child)


# Looking these up among all installed packages would slow every start of the workflow.
_DISTRIBUTIONS = {"yaml": "PyYAML"}
_all_distributions = cache(metadata.packages_distributions)


@cache
def version(package: str) -> str:
    """The installed version of what `import package` loads."""
    try:
        return metadata.version(_DISTRIBUTIONS.get(package, package))
    except metadata.PackageNotFoundError:
        names = sorted(_all_distributions().get(package, []))
        return " ".join(metadata.version(name) for name in names) or "not installed"


def provenance() -> dict[str, str]:
    """The versions that a report lists."""
    packages = "snakemake numpy scipy numba mip cbcbox highspy matplotlib jinja2"
    own = {"stochsched": __version__, "Python": platform.python_version()}
    return own | {package: version(package) for package in packages.split()}
