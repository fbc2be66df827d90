"""The progress line of a command whose kernels compile in the background."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from stochsched.numerics.background import compiling_in_background
from stochsched.writing.progress import Progress, progress_line


@contextmanager
def progress_while_compiling() -> Iterator[Progress]:
    """Show a progress line, for work that goes ahead while its kernels compile."""
    with compiling_in_background() as runner:
        with progress_line(lambda: runner.compiling) as progress:
            yield progress
        if runner.compiling and sys.stderr.isatty():
            print("Compiling goes on in the background for some seconds, once.", file=sys.stderr)
