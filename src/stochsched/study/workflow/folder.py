"""The lock that allows one run at a time in a folder.

Recipes are written before Snakemake takes its own lock, so they need one of their own. The system
frees this one when a run dies, which also tells a stale Snakemake lock from a live one.
"""

import errno
import fcntl
import os
import sys
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote

from stochsched.atomic import DRAFT_SUFFIX
from stochsched.errors import StochschedError

# This environment variable names the folder that a run has claimed, for the jobs that it spawns.
CLAIMED = "STOCHSCHED_CLAIMED"
_held: dict[Path, IO[str] | None] = {}


def is_spawned_job() -> bool:
    """Whether this process works for the run that holds the folder, as a cluster job does."""
    results = Path("results").resolve()
    if results in _held or CLAIMED not in os.environ:
        return False
    return Path(unquote(os.environ[CLAIMED], errors="surrogateescape")).resolve() == results


def claim_folder() -> None:
    """Hold the results folder until this process ends."""
    results = Path("results").resolve()
    if results not in _held:
        _held[results] = _lock(results)
        if _held[results]:
            _clear_up(results)
    # Quoted, as it may pass through a shell.
    os.environ[CLAIMED] = quote(os.fsencode(results))


def _lock(results: Path) -> IO[str] | None:
    """Take the lock. Return None on a file system without locks, which leaves Snakemake's own."""
    results.mkdir(exist_ok=True)
    lock = (results / ".lock").open("a")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        lock.close()
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            return None
        raise StochschedError(
            f"another run is at work in {results.parent}; wait for it, or use another folder."
        ) from None
    return lock


def _clear_up(results: Path) -> None:
    """Remove the drafts of a run that was killed, and say how to lift its Snakemake lock."""
    for draft in results.rglob(f"*{DRAFT_SUFFIX}"):
        draft.unlink(missing_ok=True)
    if any(Path(".snakemake/locks").glob("*.lock")) and "--unlock" not in sys.argv:
        print(
            "The last run in this folder was killed and left a stale lock. Its finished work is "
            "kept.\nTo go on, run `stochsched study --unlock` (or `snakemake --unlock`) with the "
            "same config, then start the run again.",
            file=sys.stderr,
        )
