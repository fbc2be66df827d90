"""What every script of the workflow does around its work."""

import resource
import shlex
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import BinaryIO

from stochsched.errors import StochschedError
from stochsched.files.atomic import whole_file
from stochsched.jobs.opened import OpenedFiles
from stochsched.jobs.recipe import Recipe, digest, labelled
from stochsched.jobs.watchdog import Watchdog, leave


@dataclass(frozen=True)
class Run:
    """One run of the recipe in the file `path`; with `only`, of just that instance."""

    path: str
    recipe: Recipe
    watchdog: Watchdog
    opened: OpenedFiles | None
    only: str | None = None

    @contextmanager
    def output(self, name: str) -> Iterator[BinaryIO]:
        with whole_file(self.recipe.outputs[name]) as file:
            yield file
            self._check_unchanged()
            if self.opened:
                self.opened.leave_note(self.recipe.outputs[name])

    def write(self, name: str, text: str) -> None:
        with self.output(name) as file:
            file.write(text.encode())

    @contextmanager
    def on(self, instance: str) -> Iterator[None]:
        """Work on one instance, which any failure then names."""
        try:
            with self.watchdog.at(instance):
                yield
        except StochschedError as error:
            raise StochschedError(self.about(instance, str(error))) from error
        except Exception as error:
            error.add_note(self.about(instance, "this is where it failed."))
            raise

    def about(self, instance: str, problem: str) -> str:
        message = f"instance {instance}: {problem}"
        if self.only or "instances" not in self.recipe.inputs:
            return message
        command = shlex.join(["stochsched", "rerun", self.path, instance])
        return f"{message}\nTo run it alone: {command}"

    def _check_unchanged(self) -> None:
        """A result must come from the code and settings that its recipe names."""
        changed = [] if Recipe.read(self.path) == self.recipe else [self.path]
        for name, expected in self.recipe.sources.items():
            if not (path := labelled(name)).is_file() or digest(path) != expected:
                changed.append(str(path))
        if changed:
            raise StochschedError(f"{changed[0]} changed during the run; start the workflow again.")


def run_job(work: Callable[[Run], None]) -> None:
    """The command line gives the recipe, the seconds for one instance, and perhaps one instance.

    Standard output is the job's log.
    """
    path, seconds, *only = sys.argv[1:]
    recipe = Recipe.read(path)
    opened = None if recipe.revision is None else OpenedFiles(recipe.revision)
    run = Run(path, recipe, Watchdog(int(seconds)), opened, *only)
    status, accident = run.watchdog.run(lambda: _attempt(work, run))
    if accident:
        _report(run, run.about(name, accident) if (name := run.watchdog.instance) else accident)
    leave(status)


def _attempt(work: Callable[[Run], None], run: Run) -> int:
    started = time.perf_counter()
    try:
        work(run)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        expected = isinstance(error, StochschedError) and not (run.only and error.__cause__)
        _report(run, str(error) if expected else f"\n{traceback.format_exc()}")
        return 1
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{run.recipe.title}: done in {time.perf_counter() - started:.2f} s, {megabytes:.0f} MB")
    return 0


def _report(run: Run, problem: str) -> None:
    message = f"Error in {run.recipe.title}: {problem}"
    # The terminal first: the log may be on the disk that has just filled up.
    print(message, file=sys.stderr, flush=True)
    if not run.only:
        with suppress(OSError):
            print(message, flush=True)
