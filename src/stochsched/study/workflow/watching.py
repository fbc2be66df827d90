"""Watching what a Snakemake job imports, reads and looks for, which only a run can tell."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from stochsched import importing
from stochsched.errors import StochschedError
from stochsched.locations import LIBRARY, SCRIPTS
from stochsched.study.workflow.recipe import Recipe, label, labelled
from stochsched.study.workflow.record import ABSENT, LOOKS, contents
from stochsched.study.workflow.sources import source_digest

CHANGED = "changed while it ran"
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_MAKING_OR_REMOVING = {"os.remove", "os.rename", "os.mkdir"}
_LISTING = {"os.listdir", "os.scandir"}
# These differ from run to run or from node to node, or the recipe covers them already.
_NOT_DATA = (
    "/dev",
    "/etc",
    "/proc",
    "/sys",
    "/usr/bin",
    "/usr/lib",
    "/usr/share",
    "results/recipes",
)
# These modules only search for code, or for its cache. `importing` notes what comes of that.
_IMPORTERS = (
    "_frozen_importlib.",
    "importlib._bootstrap.",
    "importlib.metadata.",
    "numba.",
    "stochsched.numerics.",
)


class Watcher:
    """Notes what this process sees of any file, from now until `finish`."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._folder = recipe, Path.cwd()
        self._seen: dict[str, dict[Path, str]] = {how: {} for how in LOOKS}
        # What the job has made or removed itself is no input, even if it reads that.
        self._own = {self._path(output) for output in recipe.outputs.values()}
        self._stamps: dict[Path, object] = {}
        self._earlier_imports = len(importing.imported)
        importing.missed.clear()
        self._state = threading.local()
        for path in map(self._path, recipe.input_files):
            self._seen["read"][path] = contents(path)
        importing.check_imports()
        sys.addaudithook(self._hear)
        # Python has no audit event for these, which all tests for a file come down to.
        for name in ("stat", "lstat", "access"):
            setattr(os, name, self._noting(getattr(os, name)))

    def finish(self) -> dict[str, dict[str, str]]:
        """Return what the job's record lists. Raise if it ran other code than its recipe names."""
        self._state.busy = True
        self._note_imports()
        self._seen["wrote"] = {
            Path(out): contents(Path(out)) for out in self._recipe.outputs.values()
        }
        declared = {_real(labelled(k)): v for k, v in self._recipe.sources.items()}
        for path, was in list(self._seen["read"].items()):
            expected = declared.get(_real(path))
            if expected not in (None, was):
                raise StochschedError(f"{path} changed during the run; start the workflow again.")
            if expected:
                del self._seen["read"][path]
        return {
            how: {label(path): was for path, was in seen.items()}
            for how, seen in self._seen.items()
        }

    def _note_imports(self) -> None:
        """Add the code as it was imported, and the modules that a user's folder lacked."""
        declared = {labelled(name) for name in self._recipe.sources}
        folders: set[Path] = set()
        digests: dict[Path, str] = {}
        for k, (file, source) in enumerate(importing.imported):
            real = _real(Path(file))
            # What launched the job counts only if the job's script imports it too.
            if k < self._earlier_imports and real not in declared:
                continue
            ours = real.is_relative_to(LIBRARY)
            path, found = real if ours else self._path(file), source_digest(source)
            digests[path] = found if digests.get(path, found) == found else CHANGED
            if not (ours or real.is_relative_to(SCRIPTS)):
                folders.add(path.parent)
        self._seen["read"] |= digests
        for folder in folders:
            for name in importing.missed:
                path = folder / f"{name.replace('.', '/')}.py"
                if path.parent.is_dir() and not path.exists():
                    self._seen["looked_for"][path] = ABSENT

    def _noting(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a function of `os` that also notes the path that it looks for."""

        @wraps(function)
        def noting(path: Any, *arguments: Any, **options: Any) -> Any:
            if options.get("dir_fd") is None:
                self._note("looked_for", path)
            return function(path, *arguments, **options)

        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            if function in able:
                able.add(noting)
        return noting

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._note("own" if arguments[2] & _WRITING else "read", arguments[0])
        elif event in _LISTING:
            self._note("listed", "." if arguments[0] is None else arguments[0])
        elif event in _MAKING_OR_REMOVING:
            self._note(event, arguments[0])

    def _note(self, how: str, given: Any) -> None:
        if getattr(self._state, "busy", False) or not isinstance(given, str | bytes | os.PathLike):
            return
        self._state.busy = True
        try:
            path = self._path(given)
            if how == "read" and path.suffix == ".pyc":  # a user's own loader took the bytecode
                with suppress(ValueError):
                    path = Path(source_from_cache(str(path)))
            if how not in LOOKS:
                self._note_own(how, path)
            elif _is_for_the_job(sys._getframe(2)) and self._is_data(how, path):
                self._look(how, path)
        finally:
            self._state.busy = False

    def _note_own(self, how: str, path: Path) -> None:
        """Note that the job writes, makes or removes a path."""
        # To make a folder that is there does nothing, and must not hide what it holds.
        if how == "os.mkdir" and os.path.lexists(path):
            return
        self._own.add(path)
        self._seen["looked_for"].pop(path, None)
        if how != "own":
            self._seen["read"].pop(path, None)

    def _look(self, how: str, path: Path) -> None:
        """Note what a look shows. One that differs from an earlier look can never hold again."""
        try:
            status = os.stat(path)
        except (OSError, ValueError):
            stamp = None
        else:
            stamp = status.st_ino, status.st_size, status.st_ctime_ns
        seen = self._seen[how]
        if path not in seen or self._stamps.get(path) != stamp:
            now = LOOKS[how](path)
            seen[path] = now if seen.get(path, now) == now else CHANGED
        self._stamps[path] = stamp

    def _path(self, given: str | bytes | os.PathLike[Any]) -> Path:
        """Return a path within the run's folder as a relative one, so that the folder can move."""
        path = Path(os.fsdecode(given)).absolute()
        if path.is_relative_to(self._folder) and not path.is_relative_to(LIBRARY):
            return path.relative_to(self._folder)
        return path

    def _is_data(self, how: str, path: Path) -> bool:
        if not self._own.isdisjoint([path, *path.parents]) or "__pycache__" in path.parts:
            return False
        if any(map(path.is_relative_to, _NOT_DATA)):
            return False
        if path.is_relative_to(LIBRARY):  # it lists its folders to find methods by name
            return how == "read" and path.suffix != ".py"
        if how != "listed" and os.path.isdir(path):
            return how == "looked_for" and not self._folder.is_relative_to(path)
        return importing.is_editable(str(path))


def _real(path: Path) -> Path:
    """Return a path with its folder resolved, so that two spellings of it are equal."""
    return _real_folder(path.parent) / path.name


_real_folder = cache(Path.resolve)


def _is_for_the_job(frame: FrameType | None) -> bool:
    """Whether the job's script or a user's code made this call, and not on its way to an import."""
    while frame:
        if f"{frame.f_globals.get('__name__')}.".startswith(_IMPORTERS):
            return False
        file = frame.f_code.co_filename
        if file.startswith(f"{SCRIPTS}{os.sep}"):
            return True
        if not file.startswith(("<", f"{LIBRARY}{os.sep}")) and importing.is_editable(file):
            return True
        frame = frame.f_back
    return False
