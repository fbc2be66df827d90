"""Saved instances, as JSON. docs/research/saved-instances.md describes the format."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
)

from stochsched.errors import InputError
from stochsched.model.about import About
from stochsched.model.distributions import CODE, FIXED_CV, LAWS, cv_problem
from stochsched.model.limits import check_size
from stochsched.model.scipy_laws import described, named_law
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats
from stochsched.wording import too_large

FORMAT, VERSION = "stochsched-instance", 1
MAX_BYTES = 10**8
# A stated mean or CV² may differ by so much from that of the listed values.
AGREEMENT = 1e-9
_TAGS = ("one", "rows")

Entry = TypeVar("Entry")
Number = Annotated[float, Field(ge=0, allow_inf_nan=False)]
# JSON does not tell 2 from 2.0, and some languages write the latter.
Whole = Annotated[int, BeforeValidator(lambda x: int(x) if type(x) is float and x % 1 == 0 else x)]
Rows = Annotated[list[Annotated[list[Entry], Field(fail_fast=True)]], Field(fail_fast=True)]
# One entry for all pairs, or one for each.
Table = Annotated[
    Annotated[Entry, Tag("one")] | Annotated[Rows[Entry], Tag("rows")],
    Discriminator(lambda given: "rows" if isinstance(given, list) else "one"),
]
Numbers = Annotated[list[Number], Field(fail_fast=True)]
Texts = Annotated[list[str], Field(fail_fast=True)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class _Scipy(_Strict):
    name: str
    parameters: dict[str, float]


class _File(_Strict):
    format: Literal["stochsched-instance"]
    version: Literal[1]
    machines: Annotated[Whole, Field(ge=1)]
    weights: Numbers
    mean: Rows[Number | None]
    distribution: Table[str]
    cv2: Table[Number]
    low: Table[Number] = 0.0
    values: Rows[Numbers] | None = None
    chances: Rows[Numbers] | None = None
    scipy: list[_Scipy] = []
    which: Table[Annotated[Whole, Field(ge=0, lt=2**31)]] = 0
    release: Rows[Number] | None = None
    job_names: Texts = []
    machine_names: Texts = []
    unit: str | None = None
    assumed: Texts = []
    salt: Annotated[str, Field(pattern="^[0-9a-f]{1,64}$")] = "0"


class Parts(NamedTuple):
    """The fields of an instance, in their order."""

    times: Times
    weights: Floats
    machines: int
    given_dates: Floats | None
    about: About


def to_json(name: str, parts: Parts) -> bytes:
    """Return the content of the file `name`, with one key a line. Defaults are left out."""
    times, about = parts.times, parts.about
    check_size(name, parts.machines, len(parts.weights))

    def table(entries: np.ndarray) -> Any:
        return entries.item() if entries.size == 1 else entries.tolist()

    def lists(flat: Floats) -> list[list[list[float]]] | None:
        own = [each.tolist() for each in np.split(flat, times.offsets[1:-1])]
        jobs = len(parts.weights)
        return [own[k : k + jobs] for k in range(0, len(own), jobs)] if len(flat) else None

    document = {
        "format": FORMAT,
        "version": VERSION,
        "machines": int(parts.machines),
        "weights": parts.weights.tolist(),
        "mean": [[x if x < np.inf else None for x in row] for row in times.mean.tolist()],
        "distribution": table(np.array(list(LAWS))[times.law]),
        "cv2": table(times.cv2),
        "low": table(times.low),
        "values": lists(times.observed),
        "chances": lists(times.chances),
        "scipy": described(times.scipy),
        "which": table(times.which),
        "release": None if parts.given_dates is None else parts.given_dates.tolist(),
        "job_names": list(about.jobs),
        "machine_names": list(about.machines),
        "unit": about.unit,
        "assumed": list(about.assumed),
        "salt": f"{about.salt:x}",
    }
    needed = [key for key in document if document[key] != _File.model_fields[key].default]
    lines = [f'  "{key}": {json.dumps(document[key])}' for key in needed]
    content = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(content) > MAX_BYTES:
        raise too_large(name, f"{MAX_BYTES // 10**6} MB")
    return content


def read_file(path: Path) -> bytes:
    """Return the bytes of a file, but no more than show that it is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read it ({why}); check the path.") from None


def from_json(name: str, content: bytes, build: Callable[..., Entry]) -> Entry:
    """Return `build(*parts)` for the content of the file `name`, or raise an InputError."""
    if len(content) > MAX_BYTES:
        raise too_large(name, f"{MAX_BYTES // 10**6} MB")
    file = _validated(name, _parsed(name, content))
    check_size(name, file.machines, len(file.weights))
    try:
        return build(*_parts(file))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _parsed(name: str, content: bytes) -> dict[str, Any]:
    """Return the JSON object, if it is a saved instance of a version that we know."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key stands twice")
        return found

    try:
        document = json.loads(content, object_pairs_hook=once_each)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name}: it is damaged, or no JSON ({error!s:.100}); save it again, or read a table "
            "with stochsched.read."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f'{name}: it is no saved instance, as it lacks "format": "{FORMAT}"; read a table with '
            "stochsched.read."
        )
    if type(version := document.get("version")) is int and version > VERSION:
        raise InputError(
            f"{name}: it has version {version} of the format, and this release reads up to version "
            f"{VERSION}; upgrade stochsched."
        )
    return document


def _validated(name: str, document: dict[str, Any]) -> _File:
    try:
        return _File.model_validate(document)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        key, *inner = (part for part in fault["loc"] if part not in _TAGS)
        place = f"{key!s:.60}" + "".join(f"[{part!r:.60}]" for part in inner)
        problem = {"missing": "this key is missing", "extra_forbidden": "there is no such key"}.get(
            fault["type"], fault["msg"].replace("Input should", "it should")
        )
        raise InputError(f"{name}, {place}: {problem}; mend it, or save it again.") from None


def _parts(file: _File) -> Parts:
    jobs = len(file.weights)
    release = None
    if file.release is not None:
        _check_rows("release", file.release, {1, file.machines}, jobs)
        release = np.array(file.release, float)
    for key, count in [("job_names", jobs), ("machine_names", file.machines)]:
        names = getattr(file, key)
        if names and not len(set(names)) == len(names) == count:
            raise InputError(f"{key} must be {count} different names; mend them, or remove them.")
    about = About(
        tuple(file.job_names),
        tuple(file.machine_names),
        file.unit,
        tuple(file.assumed),
        int(file.salt, 16),
    )
    return Parts(_times(file), np.array(file.weights, float), file.machines, release, about)


def _check_rows(key: str, rows: list[list[Any]], counts: set[int], jobs: int) -> None:
    if not jobs or len(rows) not in counts or any(len(row) != jobs for row in rows):
        wanted = " or ".join(map(str, sorted(counts)))
        raise InputError(
            f"{key} has the wrong shape; it needs {wanted} row(s), each with an entry for each of "
            f"the {jobs} weights."
        )


def _times(file: _File) -> Times:
    jobs = len(file.weights)
    _check_rows("mean", file.mean, {1, file.machines}, jobs)

    def table(key: str) -> list[list[Any]]:
        given = getattr(file, key)
        if not isinstance(given, list):
            return [[given]]
        _check_rows(key, given, {len(file.mean)}, jobs)
        return given

    if unknown := {name for row in table("distribution") for name in row} - set(CODE):
        raise InputError(f"{min(unknown)!r:.60} is no distribution; choose from {', '.join(CODE)}.")
    listed: dict[str, Any] = {}
    if file.values is not None:
        counts = [len(own) for row in table("values") for own in row]
        listed["offsets"] = np.cumsum([0, *counts])
        listed["observed"] = np.array([x for row in file.values for own in row for x in own], float)
    if file.chances is not None:
        if file.values is None or counts != [len(own) for row in table("chances") for own in row]:
            raise InputError("chances do not match values; give one chance for each value.")
        listed["chances"] = np.array([x for row in file.chances for own in row for x in own], float)
    times = Times(
        mean=np.nan_to_num(np.array(file.mean, float), nan=np.inf),
        law=np.array([[CODE[name] for name in row] for row in table("distribution")]),
        cv2=np.array(table("cv2"), float),
        low=np.array(table("low"), float),
        which=np.array(table("which"), np.int64),
        scipy=tuple(named_law(law.name, law.parameters) for law in file.scipy),
        **listed,
    )
    stated = np.broadcast_to(np.array(table("distribution")), times.mean.shape)
    with np.errstate(all="ignore"):
        _check_laws(times, stated)
    return times


def _check_laws(times: Times, stated: np.ndarray) -> None:
    """Raise an InputError unless the parameters of each allowed pair fit its `stated` law."""
    mean, cv2, low, which = np.broadcast_arrays(times.mean, times.cv2, times.low, times.which)

    def require(law: str, holds: Any, problem: str) -> None:
        if (broken := np.isfinite(mean) & (stated == law) & ~np.asarray(holds)).any():
            i, j = np.argwhere(broken)[0]
            raise InputError(f"job {j}, machine {i}: {problem}; mend it, or save it again.")

    def agree(a: Floats, b: Any) -> np.ndarray:
        return abs(a - b) <= AGREEMENT * abs(b) + 1e-24

    for law in np.unique(stated[np.isfinite(mean)]).tolist():
        own = cv2[np.isfinite(mean) & (stated == law)]
        for extreme in (own.min(), own.max()):
            if problem := cv_problem(law, float(extreme) ** 0.5):
                fixed = f"cv2 must be {FIXED_CV[law]:g} for {law} times" if law in FIXED_CV else ""
                require(law, cv2 != extreme, fixed or problem.partition(";")[0])
        require(law, low < mean if law == "two_point" else low == 0, "low does not fit this time")
    known = np.array([*(law.cv2 for law in times.scipy), np.nan])
    require("scipy", which < len(times.scipy), "which names no entry of scipy")
    require("scipy", abs(known.take(which, mode="clip") / cv2 - 1) < 1e-6, "cv2 is not scipy's")
    require("empirical", len(times.offsets) > 0, "its values are missing")
    if len(times.offsets):
        counts = np.diff(times.offsets)
        owner = np.repeat(np.arange(len(counts)), counts)
        chances = times.chances if len(times.chances) else 1 / counts[owner]

        def count(values: np.ndarray) -> np.ndarray:
            return np.bincount(owner, values, len(counts)).reshape(mean.shape)

        def expected(values: Any) -> Floats:
            return count(chances * values)

        falls = (np.diff(times.observed, prepend=0) < 0) & (np.diff(owner, prepend=-1) == 0)
        spread = expected((times.observed / mean.take(owner) - 1) ** 2)
        require("empirical", agree(expected(1), 1.0), "its chances do not add up to 1")
        require("empirical", count(falls) == 0, "its values must rise")
        require("empirical", count(chances == 0) == 0, "a chance is 0")
        require("empirical", agree(expected(times.observed), mean), "mean does not fit its values")
        require("empirical", agree(spread, cv2), "cv2 does not fit its values")
