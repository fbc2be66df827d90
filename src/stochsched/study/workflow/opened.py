"""The files that the user's own code opens, such as a table of parameters, which no import names.

Only a run can tell which they are. So the job leaves a note of them beside its output, and the
revision in its recipe goes up once one of them differs from the note.
"""

import json
import os
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from stochsched.atomic import write_text
from stochsched.study.workflow.recipe import is_installed, label, labelled
from stochsched.study.workflow.sources import code_digest

ABSENT = "absent"
_WRITING = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
# These differ from run to run or from node to node, or the recipe covers them already.
_NOT_DATA = ("/dev", "/etc", "/proc", "/sys", "results/work", "results/recipes")
_NUMBA_CACHE = (".nbi", ".nbc")


def contents(name: str) -> str:
    """Return the digest of a labelled file, or `ABSENT`.

    Absence counts too, as code may fall back on a default.
    """
    with suppress(OSError, ValueError):
        if (path := labelled(name)).is_file():
            return code_digest(path)
    return ABSENT


def revision(output: str, contents_of: Callable[[str], str]) -> int:
    """Return the revision in an output's note, plus one if a file in that note has changed."""
    try:
        note = json.loads(_note(output).read_bytes())
    except FileNotFoundError:
        return 0
    changed = any(contents_of(name) != was for name, was in note["files"].items())
    return note["revision"] + 1 if changed else note["revision"]


class OpenedFiles:
    """Records the data files that this process opens, from now until it ends."""

    def __init__(self, revision: int) -> None:
        self._revision, self._folder = revision, Path.cwd()
        self._skipped = (*_NOT_DATA, sysconfig.get_path("stdlib"))
        self._seen: set[Path] = set()
        self._read: dict[str, str] = {}
        sys.addaudithook(self._hear)

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        path = Path(os.fsdecode(arguments[0])).absolute()
        with suppress(ValueError):
            path = Path(source_from_cache(str(path))) if path.suffix == ".pyc" else path
        with suppress(ValueError):
            path = path.relative_to(self._folder)
        # The first opening decides: what the job has written is no input when it reads it back.
        if path not in self._seen:
            self._seen.add(path)
            if not arguments[2] & _WRITING and self._is_data(path):
                self._read[label(path)] = contents(label(path))

    def _is_data(self, path: Path) -> bool:
        skipped = any(map(path.is_relative_to, self._skipped))
        return not (skipped or is_installed(path) or path.suffix in _NUMBA_CACHE)

    def leave_note(self, output: str) -> None:
        """Write the digests of the files read so far, beside an output."""
        # A file that is gone again was scratch, such as the answer of another program.
        read = dict(self._read).items()
        files = {name: was for name, was in read if was == ABSENT or labelled(name).exists()}
        note = {"revision": self._revision, "files": files}
        write_text(_note(output), json.dumps(note, indent=1))


def _note(output: str) -> Path:
    return Path(output).with_suffix(".opened.json")
