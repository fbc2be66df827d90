"""Importing the code that a user may edit just as it stands, with a note of what was imported.

Python takes cached bytecode if the source has the same size and date, and so can run old code.
"""

import os
import sys
import sysconfig
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import MAGIC_NUMBER
from typing import Any

from stochsched.locations import LIBRARY

# The flags of bytecode that is checked against a hash of its source (PEP 552).
_CHECKED = (0b11).to_bytes(4, "little")
_STANDARD = sysconfig.get_path("stdlib") + os.sep

# Each file that was imported with its source, and the names that were not found.
imported: list[tuple[str, bytes]] = []
missed: list[str] = []


class CheckingLoader(SourceFileLoader):
    """A loader that takes cached bytecode only if it was made from the very same source."""

    def get_data(self, path: str) -> bytes:
        if path == self.path:
            source = super().get_data(path)
            imported.append((path, source))
            return source
        if not path.endswith(".pyc"):  # a package's data
            return super().get_data(path)
        try:
            cached = super().get_data(path)
        except OSError:
            cached = b""
        # A wrong hash makes Python compile the source, and cache it with the right one.
        return cached if cached[4:8] == _CHECKED else MAGIC_NUMBER + _CHECKED + bytes(8)


class _Finder:
    """Python's search along the path, which gives editable files to a `CheckingLoader`."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is None:
            missed.append(name)
        elif type(spec.loader) is SourceFileLoader and is_editable(spec.loader.path):
            spec.loader = CheckingLoader(name, spec.loader.path)
        return spec


def check_imports() -> None:
    """From now on, import each editable file by its source."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)


def is_editable(file: str) -> bool:
    """Whether a file is ours or the user's. Of any other, a version number tells what it holds."""
    return file.startswith(f"{LIBRARY}{os.sep}") or not (
        file.startswith(_STANDARD) or is_installed(file)
    )


def is_installed(path: str | os.PathLike[str]) -> bool:
    """Whether a file belongs to an installed package."""
    return not {"site-packages", "dist-packages"}.isdisjoint(os.fspath(path).split(os.sep))
