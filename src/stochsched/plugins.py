"""A function in the user's own file, named as file.py:name."""

import importlib
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from stochsched.errors import InputError


def is_plugin(spec: str) -> bool:
    return ":" in spec


def plugin_file(spec: str) -> Path:
    return Path(spec.rpartition(":")[0])


def plugin_name(spec: str) -> str:
    return spec.rpartition(":")[2]


def raised(error: BaseException, source: str) -> str:
    """What the user's code raised, and on which line of the file `source`."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
    place = f" at {Path(source).name}, line {frames[-1].lineno}" if frames else ""
    return f"it raised {type(error).__name__}{place}: {error}"


class _Loaded:
    """The one user's file in use, with the neighbours that it has imported.

    Two folders may each have a helper.py, so those of the last file are forgotten for the next.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, str(path.parent)
        self.module = ModuleType("stochsched_user_code")
        self.module.__file__ = str(path)
        self._earlier = set(sys.modules)
        self._contents: dict[Path, bytes] = {}

    def run(self, source: bytes) -> None:
        sys.path.insert(0, self.folder)
        sys.modules[self.module.__name__] = self.module
        importlib.invalidate_caches()
        # Cached bytecode misses an edit within the same second.
        caching, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(source, str(self.path), "exec"), vars(self.module))
        finally:
            sys.dont_write_bytecode = caching
        self._contents = self._read()

    def _neighbours(self) -> dict[str, Path]:
        found = {}
        for name in set(sys.modules) - self._earlier:
            stem = Path(self.folder, *name.split("."))
            file = getattr(sys.modules[name], "__file__", None)
            if file in (f"{stem}.py", str(stem / "__init__.py")):
                found[name] = Path(str(file))
        return found

    def _read(self) -> dict[Path, bytes]:
        return {p: p.read_bytes() for p in [self.path, *self._neighbours().values()] if p.is_file()}

    def is_current(self, path: Path) -> bool:
        return path == self.path and self._contents == self._read()

    def forget(self) -> None:
        tops = {name.partition(".")[0] for name in self._neighbours()}
        for name in set(sys.modules) - self._earlier:
            if name.partition(".")[0] in tops:
                del sys.modules[name]
        if self.folder in sys.path:
            sys.path.remove(self.folder)


_loaded: list[_Loaded] = []


def import_path() -> list[str]:
    """sys.path without the folder of the user's file."""
    return [folder for folder in sys.path if not _loaded or folder != _loaded[0].folder]


def load_plugin(spec: str) -> Any:
    """Runs the file, unless it and its neighbours are loaded and unchanged."""
    path, name = plugin_file(spec), plugin_name(spec)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path.") from None
    if not (_loaded and _loaded[0].is_current(path.resolve())):
        if _loaded:
            _loaded.pop().forget()
        _loaded.append(_Loaded(path.resolve()))
        try:
            _loaded[0].run(source)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{path}: cannot load it, as {raised(error, str(path.resolve()))}"
            ) from error
    if not callable(function := getattr(_loaded[0].module, name, None)):
        raise InputError(f'{path}: it has no function "{name}"; check the name after the colon.')
    return function
