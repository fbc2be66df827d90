"""Loading a plugin: a function in the user's own file, given by a `spec` like file.py:name."""

import importlib
import os
import re
import sys
import traceback
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any

from stochsched.errors import InputError
from stochsched.importing import CheckingLoader, check_imports, imported


def is_plugin(spec: str) -> bool:
    """Return whether the spec names a function in a file, rather than a built-in one."""
    return ":" in spec


def plugin_file(spec: str) -> Path:
    """Return the file of file.py:name."""
    return Path(spec.rpartition(":")[0])


def plugin_name(spec: str) -> str:
    """Return the name of file.py:name."""
    return spec.rpartition(":")[2]


def raised(error: BaseException, source: str) -> str:
    """Describe what the user's code raised, and on which line of the file `source`."""
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if frame.filename == source]
    place = f" at {Path(source).name}, line {frames[-1].lineno}" if frames else ""
    return f"it raised {type(error).__name__}{place}: {error}"


class _ByPath:
    """Finds a user's file by its module's name, which is this module's and then its path in hex.

    So a process that a user's pool starts afresh can unpickle the file's functions.
    """

    @staticmethod
    def find_spec(name: str, *ignored: object) -> ModuleSpec | None:
        package, _, path = name.rpartition(".")
        if package != __name__ or not re.fullmatch("([0-9a-f]{2})+", path):
            return None
        file = os.fsdecode(bytes.fromhex(path))
        sys.path.insert(0, os.path.dirname(file))
        check_imports()
        return spec_from_loader(name, CheckingLoader(name, file))


# It makes this module a package, below which Python asks the finder.
__path__: list[str] = []
sys.meta_path.append(_ByPath)


class _UserFile:
    """The one user's file in use, with the neighbours that it has imported.

    Two folders may each have a helper.py, so those of the last file are forgotten for the next.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.folder = str(path.parent)
        self.module = ModuleType(f"{__name__}.{os.fsencode(path).hex()}")
        self.module.__file__ = str(path)
        self._earlier = set(sys.modules)
        self._contents: dict[Path, bytes] = {}

    def run(self, source: bytes) -> None:
        """Run the file as a module that can import from its own folder."""
        sys.path.insert(0, self.folder)
        sys.modules[self.module.__name__] = self.module
        importlib.invalidate_caches()
        check_imports()
        imported.append((str(self.path), source))
        # A user's folder gets no __pycache__ from us.
        earlier_setting = sys.dont_write_bytecode
        sys.dont_write_bytecode = True
        try:
            exec(compile(source, str(self.path), "exec"), vars(self.module))
        finally:
            sys.dont_write_bytecode = earlier_setting
        self._contents = self._read()

    def _neighbours(self) -> dict[str, Path]:
        """Return the file of each module that was imported from its folder, by name."""
        found = {}
        for name in set(sys.modules) - self._earlier:
            stem = Path(self.folder, *name.split("."))
            file = getattr(sys.modules[name], "__file__", None)
            if file in (f"{stem}.py", str(stem / "__init__.py")):
                found[name] = Path(str(file))
        return found

    def _read(self) -> dict[Path, bytes]:
        """Return the present contents of the file and its neighbours."""
        files = [self.path, *self._neighbours().values()]
        return {file: file.read_bytes() for file in files if file.is_file()}

    def is_current(self, path: Path) -> bool:
        """Return whether this is the file at `path`, with no edit to it or a neighbour."""
        return path == self.path and self._contents == self._read()

    def forget(self) -> None:
        """Unload its neighbours, and take its folder off sys.path."""
        tops = {name.partition(".")[0] for name in self._neighbours()}
        for name in set(sys.modules) - self._earlier:
            if name.partition(".")[0] in tops:
                del sys.modules[name]
        if self.folder in sys.path:
            sys.path.remove(self.folder)


_loaded: list[_UserFile] = []


def import_path() -> list[str]:
    """Return sys.path without the folder of the user's file."""
    return [folder for folder in sys.path if not _loaded or folder != _loaded[0].folder]


def load_plugin(spec: str) -> Any:
    """Return the function that file.py:name names, or raise an InputError.

    The file is run first, unless it and its neighbours are loaded and unchanged.
    """
    path = plugin_file(spec)
    name = plugin_name(spec)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path.") from None
    if not (_loaded and _loaded[0].is_current(path.resolve())):
        if _loaded:
            _loaded.pop().forget()
        _loaded.append(_UserFile(path.resolve()))
        try:
            _loaded[0].run(source)
        except (Exception, SystemExit) as error:
            raise InputError(
                f"{path}: cannot load it, as {raised(error, str(path.resolve()))}"
            ) from error
    function = getattr(_loaded[0].module, name, None)
    if not callable(function):
        raise InputError(f'{path}: it has no function "{name}"; check the name after the colon.')
    return function
