"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stochsched.errors import StochschedError

DRAFT_SUFFIX = ".stochsched-draft"


class WriteError(StochschedError):
    """A file could not be written. Whatever stood under its name is untouched."""


@contextmanager
def whole_file(path: Path | str) -> Iterator[BinaryIO]:
    """Open a draft that takes the name `path` only once the block has ended without an error."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.urandom(8).hex()}{DRAFT_SUFFIX}")
    try:
        if target.exists() and not target.is_file():
            raise WriteError(f"{path}: cannot write it, as it is not a file; choose another name.")
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise WriteError(
            f"{path}: cannot write it ({error.strerror}); make sure that its folder exists, "
            "is writable and has free space, then run the same command again."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path | str, text: str) -> None:
    """Write text to a file in UTF-8, whole or not at all."""
    with whole_file(path) as file:
        file.write(text.encode())
