"""The numbers behind the sentences and the figure on the report's first screen."""

from collections import Counter
from dataclasses import dataclass

from matplotlib.figure import Figure

from stochsched.config.sheet import Method
from stochsched.paper.verdicts import DIFFERS, UNREACHABLE, Judgement
from stochsched.reporting.style import look, styled, svg
from stochsched.study.evidence import Outcome, Outcomes


@dataclass(frozen=True)
class Gap:
    """A policy's average excess over the LP and over the optimum, and its worst cell's."""

    method: Method
    over_lp: float
    over_optimum: float
    worst_cell: float


@dataclass(frozen=True)
class Split:
    """The gaps of one study that has both the LP and the optimum, best policy first."""

    outcome: Outcome
    slack: float
    gaps: list[Gap]

    @property
    def instances(self) -> int:
        return sum(cell.samples for cell in self.outcome.cells)


def main_split(results: Outcomes) -> Split | None:
    """Unrelated machines are the subject, so Table 5's instances come first."""
    usable = [
        outcome
        for outcome in results.values()
        if outcome.sheet.against_optimum
        and not outcome.sheet.dated
        and "lp" in outcome.sheet.methods
        and not all(method.is_bound for method in outcome.sheet.methods.values())
    ]
    if not usable:
        return None
    outcome = min(usable, key=lambda outcome: outcome.sheet.splits != "table5")
    gaps = [
        Gap(
            method,
            outcome.average(f"{name}/lp").value - 1,
            outcome.average(f"{name}/baseline").value - 1,
            max(cell.ratios[f"{name}/baseline"].average for cell in outcome.cells) - 1,
        )
        for name, method in outcome.sheet.methods.items()
        if not method.is_bound
    ]
    slack = outcome.average("baseline/lp").value - 1
    return Split(outcome, slack, sorted(gaps, key=lambda gap: gap.over_optimum))


def nested_ratio(results: Outcomes) -> float | None:
    try:
        return results.of_family("nested").largest("greedy/baseline").value
    except KeyError:
        return None


def searched_greedy(results: Outcomes) -> tuple[float, int] | None:
    """The largest ratio to the optimum that a search found, and its number of jobs."""
    found = [
        (cell.ratios["greedy/baseline"].worst, int(cell.cell["jobs"]))
        for outcome in results.values()
        if outcome.sheet.search == "greedy"
        for cell in outcome.cells
    ]
    return max(found, default=None)


def by_statistic(judgements: list[Judgement]) -> dict[str, Counter[str]]:
    """The verdicts on each kind of printed value."""
    kinds = {"average": "averages", "worst": "worst cases"}
    counts: dict[str, Counter[str]] = {}
    for j in judgements:
        kind = kinds.get(j.column.partition("_")[0], "single instances")
        counts.setdefault(kind, Counter())[j.verdict] += 1
    return counts


def unexplained(judgements: list[Judgement]) -> dict[tuple[str, str], list[Judgement]]:
    """By study and column."""
    left: dict[tuple[str, str], list[Judgement]] = {}
    for j in judgements:
        if j.verdict in (UNREACHABLE, DIFFERS):
            left.setdefault((j.study, j.column), []).append(j)
    return left


def split_figure(split: Split) -> bytes:
    with styled():
        figure = Figure(figsize=(4.4, 1.0 + 0.36 * len(split.gaps)), facecolor="#fffefb")
        axes, slack = figure.subplots(), 100 * split.slack
        for row, gap in enumerate(split.gaps):
            colour = look(gap.method.look)["color"]
            axes.barh(row, slack, 0.62, color="#dedbd3")
            loss = axes.barh(row, 100 * gap.over_lp - slack, 0.62, left=slack, color=colour)
            axes.bar_label(loss, [f"{100 * gap.over_optimum:.1f} %"], padding=3)
        axes.axvline(slack, color="black", linewidth=0.8)
        top = axes.secondary_xaxis("top")
        top.set_xticks([slack], ["true optimum"])
        top.spines["top"].set_visible(False)
        axes.set_yticks(range(len(split.gaps)), [gap.method.label for gap in split.gaps])
        axes.set(xlabel="average excess over the LP bound (%)", ylabel="policy")
        axes.set_xlim(0, 1.2 * max(100 * max(gap.over_lp for gap in split.gaps), 1))
        return svg(figure)
