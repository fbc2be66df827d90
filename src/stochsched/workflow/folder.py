"""One run at a time in a folder.

Recipes are written before Snakemake takes its own lock, so they need one of their own. The
system frees this one when a run dies, which also tells a stale Snakemake lock from a live one.
"""

import errno
import fcntl
import sys
from pathlib import Path
from typing import IO

from stochsched.errors import StochschedError
from stochsched.workflow.atomic import DRAFT_SUFFIX

_held: dict[Path, IO[str]] = {}


def claim_folder() -> None:
    """Hold the results folder until this process ends."""
    results = Path("results").resolve()
    if results in _held:
        return
    results.mkdir(exist_ok=True)
    lock = (results / ".lock").open("a")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            lock.close()
            return  # a file system without locks leaves Snakemake's own
        raise StochschedError(
            f"another run is at work in {results.parent}; wait for it, or use another folder."
        ) from None
    _held[results] = lock
    for draft in results.rglob(f"*{DRAFT_SUFFIX}"):
        draft.unlink(missing_ok=True)
    if any(Path(".snakemake/locks").glob("*.lock")) and "--unlock" not in sys.argv:
        print(
            "The last run in this folder was killed and left a stale lock. Its finished work is "
            "kept.\nTo go on, run `stochsched study --unlock` (or `snakemake --unlock`) with the "
            "same config, then start the run again.",
            file=sys.stderr,
        )
