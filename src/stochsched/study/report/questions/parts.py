"""What several questions need: parts of a study, words for its scope, and lines of a plot."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochsched.evaluation.ratios import Interval
from stochsched.study.config.info import Method
from stochsched.study.report.leads import size
from stochsched.study.results.evidence import StudyResult
from stochsched.study.results.summary import CellSummary
from stochsched.writing.numbers import listing, with_margin
from stochsched.writing.style import look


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


def in_percent(value: float, margin: float) -> str:
    """Format a fraction in per cent, with its margin and only the digits that hold."""
    decimals = 2 if margin > 1e-9 else 1 if abs(value) < 0.0995 else 0
    return f"{with_margin(100 * value, 100 * margin, decimals)}\xa0%"


def excess(ratio: Interval) -> str:
    """Format a ratio's excess over 1, as in "7.2 ± 0.3 %"."""
    return in_percent(ratio.value - 1, ratio.margin)


def excess_range(ratios: Sequence[Interval]) -> str:
    """Format the least and the largest excess over 1, as in "7.2 ± 0.3 % to 27 ± 2 %"."""
    least, most = excess(min(ratios)), excess(max(ratios))
    if least.partition("±")[0] == most.partition("±")[0]:
        return excess(max(ratios, key=lambda ratio: ratio.margin))
    return f"{least} to {most}"


def sample(study: StudyResult) -> str:
    """What a claim rests on, such as "6 instances (3 each at 4 × 20 and 10 × 30)"."""
    counts: Counter[str] = Counter()
    for cell in sorted(study.cells, key=_pairs):
        counts[size(cell.cell)] += cell.samples
    sizes = list(counts)
    total = counts.total()
    instances = "one instance" if total == 1 else f"{total:,} instances"
    if len(sizes) == 1:
        return f"{instances} at {sizes[0]}"
    each = " to ".join(
        dict.fromkeys(f"{n:,}" for n in (min(counts.values()), max(counts.values())))
    )
    if len(sizes) == 2:
        return f"{instances} ({each} each at {listing(sizes)})"
    return f"{instances} ({each} each at {len(sizes)} sizes from {sizes[0]} to {sizes[-1]})"


def measured_on(study: StudyResult) -> str:
    """Write the basis of a finding that is measured."""
    return f"Measured on {sample(study)}."


def largest_size(study: StudyResult) -> str:
    """Name the size of the cell with the most pairs of job and machine."""
    return size(max(study.cells, key=_pairs).cell)


def _pairs(cell: CellSummary) -> int:
    return int(cell.cell["machines"]) * int(cell.cell["jobs"])


def times_of(study: StudyResult) -> str:
    """Name a study's distributions, as in "exponential times"."""
    laws = {str(cell.cell.get("distribution", "exponential")) for cell in study.cells}
    return f"{listing(sorted(laws)).replace('_', '-')} times"


def deltas_of(study: StudyResult) -> str:
    """Name a study's values of Δ, as in "Δ = 1, 4 and 16"."""
    return f"Δ\xa0=\xa0{listing([f'{delta:g}' for delta in values_of(study, 'delta')])}"


def plot(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    """Make a figure with one labelled panel."""
    figure = Figure(figsize=(4.8, 3.4))
    return figure, ruled(figure.subplots(), xlabel, ylabel)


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
    style = look(method.look)
    value, low, high = ([100 * (end - 1) for end in ends] for ends in zip(*ratios, strict=True))
    axes.fill_between(places, low, high, color=style["color"], alpha=0.12, linewidth=0)
    axes.plot(places, value, label=label, **style | {"linestyle": "--" if dashed else "-"})
