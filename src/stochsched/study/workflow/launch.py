"""Starting a job's script in a process of its own, forked from one with the libraries loaded.

So it starts in milliseconds, and a solver that crashes or hangs takes nothing else along.
"""

import multiprocessing
import signal
import sys
import threading
from ctypes import c_char
from importlib.machinery import ModuleSpec
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from stochsched.study.workflow.recipe import Recipe
from stochsched.study.workflow.running import ScriptRun

# Starting a process polls all others, and two threads must not read one exit status.
_polling = threading.Lock()


def launch(recipe: str, seconds: int, log: str | None = None, only: str | None = None) -> bool:
    """Run a recipe's script, and return whether it ran to its end.

    `seconds` is the limit for one instance, and `only` names the one instance to run.
    """
    # Or each process would import the script that started this one.
    sys.modules["__main__"].__spec__ = ModuleSpec("__main__", None)
    multiprocessing.set_forkserver_preload([f"{__package__}.warm"])
    note = multiprocessing.RawArray(c_char, 8192)
    run = ScriptRun(recipe, Recipe.read(recipe), note, seconds, log, only)
    with _polling:
        try:
            process = _started("forkserver", run)
        except OSError:  # the server's socket does not fit under a long TMPDIR
            process = _started("spawn", run)
    wait([process.sentinel])
    with _polling:
        process.join()  # a spawned process closes its sentinel just before it ends
        status = process.exitcode
    assert status is not None
    instance = run.note.value.decode(errors="replace")
    if status < 0 or instance:
        accident = _accident(status, seconds)
        run.report(run.about(instance, accident) if instance else accident)
    return not (status or instance)


def _started(method: str, run: ScriptRun) -> BaseProcess:
    process = multiprocessing.get_context(method).Process(target=_work, args=(run,))  # type: ignore[attr-defined]
    process.start()
    return process


def _work(run: ScriptRun) -> None:
    multiprocessing.set_start_method(None, force=True)  # the usual one, for a user's own pools
    run.attempt()


def _accident(status: int, seconds: int) -> str:
    """Say why a process died, from its exit status."""
    if status == -signal.SIGALRM:
        return f"it ran past the limit of {seconds} s; raise time_limit in the config."
    if status == -signal.SIGKILL:
        return "it was killed, perhaps for lack of memory; lower shard_size or raise memory_mb."
    how = signal.Signals(-status).name if status < 0 else f"exit status {status}"
    return f"it crashed ({how}); for an LP, try the other solver."
