"""A function in the user's own file, named as file.py:name."""

import hashlib
import os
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


def load_plugin(spec: str) -> Any:
    """Runs the file as a module that can import its neighbours, once for each content it has."""
    path, name = plugin_file(spec), plugin_name(spec)
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path.") from None
    filename = str(path.resolve())
    key = f"stochsched_user_{hashlib.sha256(os.fsencode(filename) + source).hexdigest()[:16]}"
    if key not in sys.modules:
        if (folder := str(path.resolve().parent)) not in sys.path:
            sys.path.append(folder)
        module = sys.modules[key] = ModuleType(key)
        module.__file__ = filename
        try:
            # Compiled afresh: cached bytecode misses an edit within the same second.
            exec(compile(source, filename, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[key]
            raise InputError(f"{path}: cannot load it, as {raised(error, filename)}") from error
    if not callable(function := getattr(sys.modules[key], name, None)):
        raise InputError(f'{path}: it has no function "{name}"; check the name after the colon.')
    return function
