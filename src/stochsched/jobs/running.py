"""What every script of the workflow does around its work."""

import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import BinaryIO

from stochsched.errors import StochschedError
from stochsched.files.atomic import whole_file
from stochsched.jobs.recipe import Recipe, digest, labelled


@dataclass(frozen=True)
class Run:
    """One run of the recipe in the file `path`."""

    path: str
    recipe: Recipe

    @contextmanager
    def output(self, name: str) -> Iterator[BinaryIO]:
        with whole_file(self.recipe.outputs[name]) as file:
            yield file
            self._check_unchanged()

    def write(self, name: str, text: str) -> None:
        with self.output(name) as file:
            file.write(text.encode())

    @contextmanager
    def on(self, instance: str) -> Iterator[None]:
        """Work on one instance, which any failure then names."""
        try:
            yield
        except StochschedError as error:
            raise StochschedError(f"instance {instance}: {error}") from error
        except Exception as error:
            error.add_note(f"on instance {instance}")
            raise

    def _check_unchanged(self) -> None:
        """A result must come from the code and settings that its recipe names."""
        changed = [] if Recipe.read(self.path) == self.recipe else [self.path]
        for name, expected in self.recipe.sources.items():
            if not (path := labelled(name)).is_file() or digest(path) != expected:
                changed.append(str(path))
        if changed:
            raise StochschedError(f"{changed[0]} changed during the run; start the workflow again.")


def run_job(work: Callable[[Run], None]) -> None:
    """Run the recipe named on the command line. Standard output is the job's log."""
    started = time.perf_counter()
    run = Run(sys.argv[1], Recipe.read(sys.argv[1]))
    try:
        work(run)
    except StochschedError as error:
        _fail(f"{run.recipe.title}: {error}")
    except Exception:
        _fail(f"{run.recipe.title}:\n{traceback.format_exc()}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{run.recipe.title}: done in {time.perf_counter() - started:.2f} s, {megabytes:.0f} MB")


def _fail(message: str) -> None:
    # The terminal first: the log may be on the disk that has just filled up.
    print(f"Error in {message}", file=sys.stderr, flush=True)
    with suppress(OSError):
        print(f"Error in {message}", flush=True)
    sys.exit(1)
