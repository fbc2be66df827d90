"""The keys of the config, and the values that each may have."""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from stochsched.evaluation.sampling import PAPER_RUNS


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return with_numbers(value)


def with_numbers(value: object) -> object:
    """Turn text such as 1e3, which YAML does not read as a number, into one at any depth."""
    if isinstance(value, dict):
        return {key: with_numbers(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_numbers(inner) for inner in value]
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d{1,2}", value):
        return int(number) if (number := float(value)).is_integer() else number
    return value


def as_list(value: object) -> list[object]:
    """Put a single value in a list."""
    return value if isinstance(value, list) else [value]


def _as_names(value: object) -> object:
    """Split a,b into a list, which is how one is most easily written on the command line."""
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


def _as_pairs(value: object) -> object:
    """Put a single pair of names in a list."""
    return [value] if isinstance(value, list) and value and isinstance(value[0], str) else value


Number = BeforeValidator(_no_truth_value)
Count = Annotated[int, Number, Field(ge=1)]
RunCount = Annotated[int, Number, Field(ge=10)]
Positive = Annotated[float, Number, Field(gt=0, allow_inf_nan=False)]
Seed = Annotated[int, Number, Field(ge=0)]
Values = Annotated[list[object], BeforeValidator(with_numbers), BeforeValidator(as_list)]
# Names become file names and column headers.
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$", max_length=60)]
Names = Annotated[list[Name], BeforeValidator(_as_names), Field(min_length=1)]
TimeStep = Positive | Literal["auto"]
FILE_KEYS = (
    "distribution",
    "cv",
    "encoding",
    "decimal",
    "columns",
    "column",
    "machines",
    "transpose",
    "timeout",
    "finished",
    "header",
    "delimiter",
    "table",
    "date_format",
    "skip_bad_rows",
)
Evaluation = Literal["exact", "plain"]


class KnownKeys(BaseModel):
    """A section of the config. It refuses unknown keys, and cannot be changed."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_sections(cls, given: object) -> object:
        """Take a section with nothing under it as one that is not there."""
        if not isinstance(given, dict):
            return given
        sections = {"options", "figure", "sweep", "compare"} & cls.model_fields.keys()
        return {k: v for k, v in given.items() if v is not None or k not in sections}


class MethodEntry(KnownKeys):
    """An entry under `methods`: a variant of a built-in method, or a user's own."""

    use: str
    label: str | None = None
    math: bool = False
    step: TimeStep | None = None
    rounds: Name | None = None
    estimates: Literal["plain", "pooled", "exact"] | None = None
    options: Annotated[dict[str, object], BeforeValidator(with_numbers)] = {}


class FigureEntry(KnownKeys):
    """The parameters on a plot's x axis and across its panels, and its logarithmic axes."""

    x: str | None = None
    panels: str | None = None
    log: Annotated[list[Literal["x", "y"]], BeforeValidator(_as_names)] | None = None


class WeightsEntry(KnownKeys):
    """A distribution that replaces a family's weights."""

    law: Literal["uniform", "integers"] = "uniform"
    low: Annotated[float, Number, Field(ge=0, le=1e15)] = 0
    high: Annotated[Positive, Field(le=1e15)] = 1

    @model_validator(mode="after")
    def _is_a_range(self) -> "WeightsEntry":
        if self.low > self.high:
            raise ValueError("low should be at most high")
        if self.law == "integers" and (self.low % 1 or self.high % 1 or self.low < 1):
            raise ValueError("low and high should be whole numbers from 1")
        return self


def _as_law(value: object) -> object:
    return {"law": value} if isinstance(value, str) else value


class Shared(KnownKeys):
    """Settings that stand at the top level, and that a study may override."""

    evaluation: Evaluation = "exact"
    step: TimeStep = 1.0
    runs: RunCount = 1000
    plain_runs: RunCount = PAPER_RUNS
    shard_size: Count = 2100
    time_limit: Annotated[Count, Field(le=10**8)] = 600
    memory_mb: Count = 1000
    runtime_minutes: Count = 60


class StudyEntry(Shared):
    """An entry under `studies`."""

    title: str | None = None
    caption: str = ""
    math: bool = False
    seed: Seed | None = None
    default: bool = True
    extends: Name | None = None
    family: str | None = None
    files: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] | None = None
    distribution: str | None = None
    cv: Annotated[float, Number] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    # The reader checks these three, in the words that it has for the flags.
    columns: object = None
    column: object = None
    machines: object = None
    transpose: bool = False
    timeout: Annotated[float | str, Number] | None = None
    finished: str | None = None
    header: Annotated[int | str, Number] | None = None
    delimiter: str | None = None
    table: int | str | None = None
    date_format: str | None = None
    skip_bad_rows: bool = False
    grid: Annotated[list[dict[str, object]], BeforeValidator(as_list), Field(min_length=1)] = [{}]
    samples: Count = 1
    weights: Annotated[WeightsEntry, BeforeValidator(_as_law)] | None = None
    history: Annotated[list[Count], BeforeValidator(as_list), Field(min_length=1)] | None = None
    replications: Count | None = None
    closed_form_above: Annotated[int, Number, Field(ge=0)] | None = None
    search: Name | None = None
    evaluations: Annotated[Count, Field(ge=500)] = 10_000
    identical: bool = False
    release: bool = False
    rounds: Name = "lp"
    baseline: Names
    sweep: dict[str, Values] = {}
    compare: Annotated[list[tuple[Name, Name]], BeforeValidator(_as_pairs)] = []
    methods: Names
    statistics: Annotated[list[Literal["average", "worst", "flow"]], Field(min_length=1)] | None = (
        None
    )
    published: Name | None = None
    reading: Names | None = None
    guarantees: Annotated[bool | Name, Field(union_mode="left_to_right")] = False
    layout: Literal["rows", "two_blocks", "matrix"] = "rows"
    decimals: Annotated[int, Number, Field(ge=0, le=8)] = 2
    figure: FigureEntry = FigureEntry()

    @property
    def file_options(self) -> dict[str, Any]:
        """The keys that say how to read its `files`."""
        return {key: getattr(self, key) for key in FILE_KEYS}

    @property
    def added_parameters(self) -> dict[str, list[int]]:
        """The parameters of its cells that its family does not take, with their values."""
        added = {}
        if self.history:
            added["history"] = self.history
        if self.replications:
            added["replication"] = list(range(1, self.replications + 1))
        return added

    @property
    def is_limit(self) -> bool:
        """Whether its cells are limits of instances, which cannot be built."""
        return self.family == "ladder" and "speedup" not in self.grid[0]

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_a_search(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(policy := given.get("search"), str):
            return {"baseline": "optimum", "methods": policy, "decimals": 3} | given
        return given


def _as_method(value: object) -> object:
    return {"use": value} if isinstance(value, str) else value


class ConfigFile(Shared):
    """The top level of the config."""

    title: str | None = None
    seed: Seed = 2017
    solver: Literal["cbc", "highs"] = "cbc"
    run: Names | None = None
    methods: dict[Name, Annotated[MethodEntry, BeforeValidator(_as_method)]] = {}
    studies: dict[Name, StudyEntry | None]
    user: dict[Any, Any] = {}
