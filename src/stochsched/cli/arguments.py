"""What the commands do alike with their arguments."""

import os
from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from stochsched.errors import InputError
from stochsched.jobs.reading.options import Options


def reading_flags(options: Namespace) -> dict[str, Any]:
    """Return the flags that say how to read a table, by their names in `Options`."""
    return {entry.name: getattr(options, entry.name) for entry in fields(Options)}


def input_files(options: Namespace, *others: str | None) -> list[str]:
    """Return the files that a command reads. There must be one, and at most one may be "-"."""
    if options.file is None and not options.history:
        raise InputError("give a FILE of jobs, or a log of past runs with --history.")
    files = [name for name in (options.file, *(options.history or []), *others) if name is not None]
    if files.count("-") > 1:
        raise InputError("only one of the table and the logs can be standard input.")
    return files


def check_outputs(
    files: list[str], outputs: Mapping[str, str | None], others: Iterable[Path] = ()
) -> None:
    """Refuse an output that would replace another file of the command, or is no usable name.

    Call it before the work, so that a typo costs neither time nor a file.
    """
    taken = {os.path.realpath(path) for path in (*map(Path, files), *others)}
    for flag, path in outputs.items():
        if path is None:
            continue
        if (real := os.path.realpath(path)) in taken:
            raise InputError(
                f"{flag} {path}: this command uses that file already; choose another name."
            )
        if "-" in files and os.path.isfile(real) and os.path.samestat(os.stat(real), os.fstat(0)):
            raise InputError(f"{flag} {path}: this is the standard input; choose another name.")
        if os.path.isdir(real) or not os.path.isdir(Path(real).parent):
            raise InputError(f"{flag} {path}: give the name of a file in a folder that exists.")
        if path.lower().endswith((".xlsx", ".xls")):
            raise InputError(
                f"{flag} {path}: this writes no workbook; end the name in .csv or .html."
            )
        taken.add(real)
