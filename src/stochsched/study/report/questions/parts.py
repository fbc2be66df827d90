"""What several questions need: parts of a study, its scope, tests on it, and lines of a plot."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from stochsched.evaluation.ratios import Interval
from stochsched.study.config.cells import Cell
from stochsched.study.config.info import Method
from stochsched.study.paper.observations import Test
from stochsched.study.report.formats import size
from stochsched.study.results.evidence import StudyResult
from stochsched.writing.style import line_style

# What the words of an answer claim, as ranges of a ratio. The whole 95 % interval must lie inside.
LESS = (0.0, 0.999)
THE_SAME = (0.995, 1.005)
CLOSE = (0.0, 1.1)


def under_half(ratio: Interval) -> tuple[float, float]:
    """Return the range of ratios that lie less than half as far above 1 as this one."""
    return 0.0, 1 + (ratio.low - 1) / 2


def above(ratio: Interval) -> tuple[float, float]:
    """Return the range of ratios that lie clearly above this one."""
    return ratio.high + 0.001, math.inf


def tested(
    study: StudyResult, ratio: str, claimed: tuple[float, float], **part: float | str
) -> Test:
    """Test the average of a ratio, in the part of a study with these values."""
    cells = "".join(f", {name}={value}".removesuffix(".0") for name, value in part.items())
    return Test(f"{study.info.name}{cells}: {ratio}", where(study, **part).average(ratio), claimed)


def largest_tested(study: StudyResult, ratio: str, claimed: tuple[float, float]) -> Test:
    """Test a ratio's maximum over all instances of a study."""
    return Test(f"{study.info.name}: largest {ratio}", study.largest(ratio), claimed)


def values_of(study: StudyResult, parameter: str) -> list[float]:
    """Return the values that a parameter takes in a study, in rising order."""
    return sorted({float(cell.cell[parameter]) for cell in study.cells})


def where(study: StudyResult, **parameters: float | str) -> StudyResult:
    """Return the part of a study with these values. Raise KeyError if it has none."""
    cells = [cell for cell in study.cells if parameters.items() <= cell.cell.items()]
    if not cells:
        raise KeyError(", ".join(f"{name}={value}" for name, value in parameters.items()))
    return StudyResult(study.info, cells)


def by_cell(study: StudyResult, ratio: str) -> list[Interval]:
    """Return the average of a ratio in each cell."""
    return [StudyResult(study.info, [cell]).average(ratio) for cell in study.cells]


class Scope(NamedTuple):
    """The instances that a claim was measured on. Sizes and values of Δ rise."""

    instances: int
    family: str
    sizes: list[str]
    distributions: list[str]
    deltas: list[float]
    weighted: bool


def scope_of(study: StudyResult) -> Scope:
    """Describe the instances of a study that draws them from `instance4` or `arrivals`."""
    cells = sorted((cell.cell for cell in study.cells), key=_pairs)
    return Scope(
        study.instances,
        study.info.family,
        list(dict.fromkeys(map(size, cells))),
        sorted({str(cell.get("distribution", "exponential")) for cell in cells}),
        sorted({float(cell["delta"]) for cell in cells if "delta" in cell}),
        study.info.weighted,
    )


def largest_size(study: StudyResult) -> str:
    """Name the size of the cell with the most pairs of job and machine."""
    return scope_of(study).sizes[-1]


def _pairs(cell: Cell) -> int:
    return int(cell["machines"]) * int(cell["jobs"])


class Gain(NamedTuple):
    """What a good fixed plan and plain WSEPT cost over a policy that re-plans, and where."""

    fixed: Interval
    wsept: Interval
    scope: Scope

    @property
    def share(self) -> float:
        """The part of that policy's gain over the fixed plan that WSEPT gets too."""
        return (self.fixed.value - self.wsept.value) / (self.fixed.value - 1)


def gain_of(study: StudyResult, policy: str = "replan") -> Gain:
    """Measure what adapting gains in a study, or in a part of one."""
    fixed, wsept = (study.average(f"{name}/{policy}") for name in ("local_search", "wsept"))
    return Gain(fixed, wsept, scope_of(study))


def built_in(study: StudyResult, policy: str) -> StudyResult:
    """Return the study, or raise KeyError if a method of the user's has that policy's name."""
    if study.info.methods[policy].use != policy:
        raise KeyError(f"the built-in {policy}")
    return study


def ruled(axes: Axes, xlabel: str, ylabel: str) -> Axes:
    """Label the axes, and add horizontal grid lines."""
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.grid(axis="y", color="#e4e1da", linewidth=0.6)
    return axes


def excess_line(
    axes: Axes,
    places: Sequence[float],
    ratios: Sequence[Interval],
    method: Method,
    label: str,
    dashed: bool = False,
) -> None:
    """Plot ratios as per cent above 1, in the method's colour, with their 95 % intervals."""
    style = line_style(method.plot_style)
    value, low, high = ([100 * (end - 1) for end in ends] for ends in zip(*ratios, strict=True))
    axes.fill_between(places, low, high, color=style["color"], alpha=0.12, linewidth=0)
    axes.plot(places, value, label=label, **style | {"linestyle": "--" if dashed else "-"})
