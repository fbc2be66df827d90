"""One job of the workflow, as it is planned."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    """`code` is Python that the script loads by name, and `data` any other file that it reads.

    `plugin` is the user's own Python file, if the job runs one.
    """

    rule: str
    wildcards: tuple[str, ...]
    title: str
    inputs: dict[str, Any]
    outputs: dict[str, str]
    settings: dict[str, Any] = field(default_factory=dict)
    code: list[Path] = field(default_factory=list)
    data: list[Path] = field(default_factory=list)
    plugin: Path | None = None

    @property
    def output(self) -> str:
        return next(iter(self.outputs.values()))
