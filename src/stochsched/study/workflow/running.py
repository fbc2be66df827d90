"""What every script of the workflow does around its work."""

import os
import resource
import shlex
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import Array, c_char
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from stochsched.atomic import whole_file
from stochsched.errors import StochschedError
from stochsched.importing import imported
from stochsched.study.workflow.recipe import Recipe, script
from stochsched.study.workflow.record import write_record
from stochsched.study.workflow.watching import Watcher


@dataclass
class ScriptRun:
    """One run of a rule's script, which gets this as the argument of its `main`.

    `path` is the recipe's file. With `only`, just that instance is run.

    `note` is shared memory that names the instance at hand, for when the process dies on it.
    """

    path: str
    recipe: Recipe
    note: Array[c_char]
    seconds: int
    log: str | None
    only: str | None

    @contextmanager
    def output(self, name: str) -> Iterator[BinaryIO]:
        """Open a named output. It appears only once it is whole."""
        with whole_file(self.recipe.outputs[name]) as file:
            yield file

    def write(self, name: str, text: str) -> None:
        """Write text as a named output."""
        with self.output(name) as file:
            file.write(text.encode())

    @contextmanager
    def on(self, instance: str) -> Iterator[None]:
        """Work on one instance under the time limit. Any failure then names the instance."""
        self.note.value = instance.encode(errors="replace")[: len(self.note) - 1]
        # The alarm has no handler, so it ends the process even within C code.
        signal.alarm(self.seconds)
        try:
            yield
        except StochschedError as error:
            raise StochschedError(self.about(instance, str(error))) from error
        except Exception as error:
            error.add_note(self.about(instance, "this is where it failed."))
            raise
        finally:
            signal.alarm(0)
            self.note.value = b""

    def about(self, instance: str, problem: str) -> str:
        """Word a problem on an instance, with the command that runs it alone if there is one."""
        message = f"instance {instance}: {problem}"
        if self.only or "instances" not in self.recipe.inputs:
            return message
        command = shlex.join(["stochsched", "rerun", self.path, instance])
        return f"{message}\nTo run it alone: {command}"

    def attempt(self) -> None:
        """Run the rule's script, with standard output as its log, and end the process."""
        started = time.perf_counter()
        if self.log:
            os.dup2(os.open(self.log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666), 1)
        try:
            watcher = Watcher(self.recipe)
            _imported(script(self.recipe.rule)).main(self)
            if self.only is None:
                write_record(self.recipe, watcher.finish())
        except KeyboardInterrupt:
            sys.exit(130)
        except Exception as error:
            expected = isinstance(error, StochschedError) and not (self.only and error.__cause__)
            self.report(str(error) if expected else f"\n{traceback.format_exc()}")
            sys.exit(1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        size = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"{self.recipe.title}: done in {time.perf_counter() - started:.2f} s, {size:.0f} MB")

    def report(self, problem: str) -> None:
        """Write an error to the terminal and to the log."""
        message = f"Error in {self.recipe.title}: {problem}\n"
        # The terminal first: the log may be on the disk that has just filled up.
        print(message, end="", file=sys.stderr, flush=True)
        with suppress(OSError), open(self.log or os.devnull, "a") as log:
            sys.stdout.flush()
            log.write(message)


def _imported(path: Path) -> ModuleType:
    """Run a script's file as a module."""
    source = path.read_bytes()
    imported.append((str(path), source))
    module = sys.modules["stochsched_script"] = ModuleType("stochsched_script")
    module.__file__ = str(path)
    exec(compile(source, path, "exec"), vars(module))
    return module
