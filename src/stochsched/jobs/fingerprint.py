"""What a job's code consists of, derived from its imports."""

import ast
import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

import stochsched
from stochsched.jobs.recipe import is_installed
from stochsched.locations import LIBRARY
from stochsched.plugins import import_path
from stochsched.version import __version__

NOT_INSTALLED = "not installed"


class Fingerprints:
    """Reads each file once, so make a new one to see an edit."""

    def __init__(self) -> None:
        self._imports = cache(_imports)

    def closure(
        self, sources: Iterable[Path], home: Path | None = None
    ) -> tuple[set[Path], set[str]]:
        """The source files that these import, directly or not, and the installed packages.

        `home` is the folder of a user's file. Such code may import its neighbours, and nobody
        declares what it has the library load by name, so all that could be loaded counts.
        """
        files: set[Path] = set()
        packages: set[str] = set()
        todo = list(sources)
        while todo:
            if (path := todo.pop()) not in files:
                files.add(path)
                imported, installed = self._imports(path, home)
                todo += imported
                packages |= installed
        return files, packages


def _imports(path: Path, home: Path | None) -> tuple[list[Path], set[str]]:
    files, packages = [], set()
    ours = path.is_relative_to(LIBRARY)
    for module, level in _imported_modules(path):
        top, _, rest = module.partition(".")
        if level:
            files += module_files(module, path.joinpath(*[".."] * level).resolve())
        elif top == LIBRARY.name:
            # The public names load their modules on first use.
            public = stochsched._PUBLIC
            names = public if rest in ("", "*") else [rest] * (rest in public)
            for needed in (module, *(public[name] for name in names)):
                files += module_files(needed)
        elif top == "importlib" and ours and home and path.parent != LIBRARY:
            files += path.parent.glob("*.py")
        elif top not in sys.stdlib_module_names:
            if home and not ours and (root := _source_root(top, home)):
                files += module_files(module, root)
            else:
                packages.add(top)
    return files, packages


def _source_root(package: str, home: Path) -> Path | None:
    """The folder of a module that the user may edit, as opposed to an installed one."""
    for folder in (home, *map(Path, import_path())):
        spec = PathFinder.find_spec(package, [str(folder)])
        # A bare folder counts only if nothing of that name is installed.
        if spec and (spec.origin or version(package) == NOT_INSTALLED):
            return None if is_installed(folder) else folder
    return None


def module_files(module: str, root: Path = LIBRARY.parent) -> list[Path]:
    """The files that run when a module is imported: its packages', and its own."""
    files = []
    for part in module.split("."):
        root = root / part
        files += [p for p in (root / "__init__.py", root.with_suffix(".py")) if p.is_file()]
    return files


def _imported_modules(path: Path) -> Iterator[tuple[str, int]]:
    """Names and their relative levels. An import inside a function counts, as it may run."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return  # the job that imports the file reports this
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield ".".join(filter(None, [node.module, alias.name])), node.level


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
        return " ".join(metadata.version(name) for name in names) or NOT_INSTALLED


def provenance() -> dict[str, str]:
    """The versions that a report lists."""
    packages = "snakemake numpy scipy numba mip cbcbox highspy matplotlib jinja2"
    own = {"stochsched": __version__, "Python": platform.python_version()}
    return own | {package: version(package) for package in packages.split()}
