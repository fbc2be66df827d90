"""A study as its tables, figures and verdicts see it: plain data that fits in a recipe."""

from dataclasses import dataclass, field, replace
from typing import Any

from stochsched.study.config.cells import cell_name
from stochsched.study.config.columns import Column

# The study of fresh instances on which Observation 8 is judged.
REPLICATED = "table5_replicated"


@dataclass(frozen=True)
class Method:
    """A bound or policy as a study uses it.

    `use` names the built-in method or the user's function, and `rounds` the relaxation whose
    solution it gets. `plot_style` is a colour and a marker, or the number of a spare pair.

    A policy with `estimates` plans from the study's history, and not from the true laws.
    """

    name: str
    use: str
    label: str
    step: float | str | None = None
    rounds: str | None = None
    options: dict[str, object] = field(default_factory=dict)
    plot_style: tuple[str, str] | int = 0
    adapts: bool = False
    estimates: str | None = None
    is_bound: bool = False
    is_optimum: bool = False

    @property
    def title(self) -> str:
        """What messages call it. A swept variant shows its options."""
        name, swept, _ = self.name.partition("@")
        return f"{name} with {cell_name(self.options)}" if swept else name


@dataclass(frozen=True)
class StudyInfo:
    """What a study is, and how to show it.

    `published` names the printed table that it reproduces, and `splits` one that it explains.

    With a `reading`, it offers other instances than the paper's text for these methods' columns.

    `seed` is its own, if it has one. The options `swept` are the last parameters of its cells, and
    reach the `swept_methods`.
    """

    name: str
    title: str
    caption: str
    family: str
    methods: dict[str, Method]
    baseline: list[str]
    columns: list[Column]
    published: str | None
    extends: str | None
    splits: str | None
    reading: list[str]
    search: str | None
    weighted: bool
    dated: bool
    layout: str
    decimals: int
    x: str | None
    panels: str | None
    log: list[str] | None
    seed: int | None
    swept: list[str]
    swept_methods: list[str]
    compared: list[tuple[str, str]]

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "StudyInfo":
        """Rebuild it from a recipe's settings."""
        methods = {name: Method(**method) for name, method in data["methods"].items()}
        columns = [Column(*column) for column in data["columns"]]
        return replace(cls(**data), methods=methods, columns=columns)

    @property
    def baseline_label(self) -> str:
        """What tables call the baseline."""
        return self.methods[self.baseline[0]].label if len(self.baseline) == 1 else "best bound"

    @property
    def against_optimum(self) -> bool:
        """Whether the baseline is the exact optimum."""
        return len(self.baseline) == 1 and self.methods[self.baseline[0]].is_optimum
