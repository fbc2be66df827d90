"""What a Snakemake job's code consists of, derived from its imports."""

import platform
import sys
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

import stochsched
from stochsched.importing import is_installed
from stochsched.locations import LIBRARY
from stochsched.plugins import import_path
from stochsched.study.workflow.sources import imported_modules
from stochsched.version import __version__

NOT_INSTALLED = "not installed"


def closure(sources: Iterable[Path], home: Path | None = None) -> tuple[set[Path], set[str]]:
    """Find the source files that these import, directly or not, and the installed packages.

    `home` is the folder of a user's file. Such code may import its neighbours, and nobody declares
    what it has the library load by name, so all that could be loaded counts.
    """
    files, packages, todo = set[Path](), set[str](), list(sources)
    while todo:
        if (path := todo.pop()) not in files:
            files.add(path)
            imported, installed = _imports(path, home)
            todo += imported
            packages |= installed
    return files, packages


@cache
def _imports(path: Path, home: Path | None) -> tuple[list[Path], set[str]]:
    files, packages = [], set()
    ours = path.is_relative_to(LIBRARY)
    for module, level in imported_modules(path):
        top, _, rest = module.partition(".")
        if level:
            files += module_files(module, path.joinpath(*[".."] * level).resolve())
        elif top == LIBRARY.name:
            for needed in (module, *_loaded_on_use(rest)):
                files += module_files(needed)
        elif top == "importlib" and ours and home and path.parent != LIBRARY:
            files += path.parent.glob("*.py")
        elif top not in sys.stdlib_module_names:
            if home and not ours and (root := _source_root(top, home)):
                files += module_files(module, root)
            else:
                packages.add(top)
    return files, packages


def _loaded_on_use(name: str) -> list[str]:
    """The modules behind `from stochsched import name`. The bare package can reach them all."""
    public = stochsched._PUBLIC
    if name in ("", "*"):
        return list(public.values())
    return [public[name]] if name in public else []


def _source_root(package: str, home: Path) -> Path | None:
    """The folder of a module that the user may edit, as opposed to an installed one."""
    for folder in (home, *map(Path, import_path())):
        spec = PathFinder.find_spec(package, [str(folder)])
        # A bare folder counts only if nothing of that name is installed.
        if spec and (spec.origin or version(package) == NOT_INSTALLED):
            return None if is_installed(folder) else folder
    return None


@cache
def module_files(module: str, root: Path = LIBRARY.parent) -> list[Path]:
    """List the files that run when a module is imported: its packages', and its own."""
    package = module.rpartition(".")[0]
    path = root.joinpath(*module.split("."))
    own = [file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()]
    return (module_files(package, root) if package else []) + own


# Looking these up among all installed packages would slow every start of the workflow.
_DISTRIBUTIONS = {"yaml": "PyYAML"}
_all_distributions = cache(metadata.packages_distributions)


@cache
def version(package: str) -> str:
    """Return the installed version of what `import package` loads."""
    try:
        return metadata.version(_DISTRIBUTIONS.get(package, package))
    except metadata.PackageNotFoundError:
        names = sorted(_all_distributions().get(package, []))
        return " ".join(metadata.version(name) for name in names) or NOT_INSTALLED


def provenance() -> dict[str, str]:
    """Return the versions that a report lists."""
    packages = "snakemake numpy scipy numba mip cbcbox highspy matplotlib jinja2"
    own = {"stochsched": __version__, "Python": platform.python_version()}
    return own | {package: version(package) for package in packages.split()}
