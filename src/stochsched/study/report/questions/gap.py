"""How much of a policy's gap to a bound is its own loss, and how much the bound's slack."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from stochsched.study.paper.observations import Test
from stochsched.study.report.leads import size
from stochsched.study.report.questions.parts import (
    deltas_of,
    excess,
    largest_size,
    measured_on,
    sample,
)
from stochsched.study.report.questions.question import MORE, THE_SAME, Claim, Question, Source
from stochsched.study.results.evidence import StudyResult, StudyResults
from stochsched.writing.numbers import rounded
from stochsched.writing.style import legend

SLACK, LOSS, UNKNOWN = "#d5d1c7", "#0072B2", "#a9c7dc"


def mostly_slack(results: StudyResults) -> Claim:
    study = results["optimum5"]
    gap = study.average("greedy/lp")
    slack = study.average("optimum/lp")
    greedy = study.average("greedy/optimum")
    replan = study.average("replan/optimum")
    past_halfway = (1 + (gap.high - 1) / 2, math.inf)
    statistic = (
        "Most of the gap is slack if the optimum lies more than halfway from the LP bound (1) to "
        f"Greedy (at most {rounded(gap.high, 3)}). Table 5, optimum / LP bound"
    )
    return Claim(
        "On the random instances of Table 5, less than half of Greedy’s gap is real: it costs "
        f"{excess(gap)} more than the LP bound but only {excess(greedy)} more than the optimum, "
        f"because the optimum itself lies {excess(slack)} above that bound.",
        [
            Test(statistic, slack, past_halfway),
            Test("Table 5, Greedy / Replan", study.average("greedy/replan"), MORE),
        ],
        finding="On small random instances, most of Greedy’s gap to the LP bound is slack.",
        evidence=f"Up to {largest_size(study)}, Greedy is {excess(gap)} above that bound but "
        f"{excess(greedy)} above the optimum, and Replan is only {excess(replan)} above the "
        "optimum. The times are exponential, and the weights equal.",
        basis=measured_on(study),
    )


def hindsight_is_tighter(results: StudyResults) -> Claim:
    study = results["hindsight_optimum"]
    price = study.average("optimum/price")
    hindsight = study.average("optimum/hindsight")
    return Claim(
        f"Better bounds remove some slack, but not all: on {sample(study)}, the optimum lies "
        f"{excess(price)} above the price bound and {excess(hindsight)} above the hindsight bound.",
        [
            Test("Hindsight bound / price bound", study.average("hindsight/price"), MORE),
            Test("Optimum / hindsight bound", hindsight, MORE),
        ],
    )


def beyond_the_optimum(results: StudyResults) -> Claim:
    study = results["hindsight_gap"]
    price = study.average("replan/price")
    hindsight = study.average("replan/hindsight")
    tighter = study.average("hindsight/price")
    return Claim(
        f"On {sample(study)}, where we have no optimum, the hindsight bound narrows Replan’s gap "
        f"from {excess(price)} to {excess(hindsight)}, and we cannot tell how much of the rest is "
        "real.",
        [Test(f"Up to {largest_size(study)}, hindsight bound / price bound", tighter, MORE)],
        finding="The hindsight bound narrows the gap where the optimum is out of reach.",
        evidence=f"Replan is {excess(price)} above the price bound and {excess(hindsight)} above "
        "this one, which is statistical and not a proof.",
        basis=measured_on(study),
    )


def _best_bound(study: StudyResult) -> str:
    """Name the bound that is highest on average."""
    methods = study.info.methods.values()
    bounds = [method.name for method in methods if method.is_bound and not method.is_optimum]
    if not bounds:
        raise KeyError(f"a bound in {study.info.name}")
    return min(bounds, key=lambda name: round(study.average(f"optimum/{name}").value, 9))


def _cells(study: StudyResult) -> list[StudyResult]:
    """Return each cell as a study of its own."""
    return [StudyResult(study.info, [cell]) for cell in study.cells]


def wide_gaps_are_slack(results: StudyResults) -> Claim:
    study = results["optimum_two_point"]
    gap, part = max(
        ((part.average(f"replan/{_best_bound(part)}"), part) for part in _cells(study)),
        key=lambda pair: pair[0].value,
    )
    cell, loss = part.cells[0].cell, part.average("replan/optimum")
    widest = (
        f"at {size(cell)} and Δ\xa0=\xa0{cell['delta']:g}, Replan is {excess(gap)} above the best "
        f"bound and {excess(loss)} above the optimum"
    )
    statistic = (
        f"Replan / optimum, which must be nearer 1 than the widest gap’s {rounded(gap.low, 3)}"
    )
    return Claim(
        f"On {sample(study)}, with weights and two-point times of {deltas_of(study)}, the widest "
        f"gap is mostly slack: {widest}.",
        [Test(statistic, loss, (0.0, 1 + (gap.low - 1) / 2))],
        finding="On small instances with two-point times, Replan’s widest gap is mostly slack.",
        evidence=f"The times are either 0 or long, and the jobs have weights. A{widest[1:]}.",
        basis=measured_on(part),
    )


def real_on_table_7(results: StudyResults) -> Claim:
    study = results["optimum7"]
    slack = study.largest("optimum/lp")
    loss = study.average("greedy/optimum")
    return Claim(
        f"On the instances of Table 7, which were built against Greedy, all of its gap of "
        f"{excess(loss)} is real.",
        [
            Test("Table 7, largest optimum / LP", slack, THE_SAME),
            Test("Table 7, Greedy / optimum", loss, MORE),
        ],
    )


def scope(results: StudyResults) -> Claim:
    return Claim(
        "We know the optimum only of small instances, whose times are exponential or take finitely "
        f"many values. Table 5 ends at {largest_size(results['optimum5'])}. The hindsight bound is "
        "a confidence limit, not a proof.",
        [],
    )


def draw(results: StudyResults) -> Figure:
    """A panel for each study that was run. Each bar has a label, results, a policy and a bound."""
    table5 = results["optimum5"]
    policies = [method for method in table5.info.methods.values() if not method.is_bound]
    by_policy = {method.label: (table5, method.name, "lp") for method in policies}
    if not by_policy:
        raise KeyError("a policy in optimum5")
    panels = [("Table 5: each policy over the LP bound", by_policy)]
    for name, how in [("hindsight_optimum", "with"), ("hindsight_gap", "without")]:
        if name in results:
            title = f"Replan up to {largest_size(results[name])}, {how} a known optimum"
            bounds = "price", "hindsight"
            panels.append((title, {f"{b} bound": (results[name], "replan", b) for b in bounds}))
    if "optimum_two_point" in results:
        by_cell = {
            f"{size(cell.cell)}, Δ = {cell.cell['delta']:g}": (part, "replan", _best_bound(part))
            for part in _cells(results["optimum_two_point"])
            for cell in part.cells
        }
        panels.append(("Two-point times: Replan over the best bound", by_cell))
    heights = [len(bars) for *_, bars in panels]
    figure = Figure(figsize=(4.8, 0.8 + 0.3 * len(panels) + 0.25 * sum(heights)))
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights).ravel()
    for axes, (title, bars) in zip(grid, panels, strict=True):
        axes.set_title(title, loc="left", style="italic")
        for row, bar in enumerate(bars.values()):
            _bar(axes, row, *bar)
        axes.set_yticks(range(len(bars)), list(bars))
        axes.set_ylim(len(bars) - 0.4, -0.6)
        axes.margins(x=0.3)
    grid[-1].set_xlabel("gap: average cost above the bound (%)")
    kinds = {"the bound’s slack": SLACK, "the policy’s loss": LOSS, "not known": UNKNOWN}
    patches = [Patch(color=colour) for colour in kinds.values()]
    legend(figure, patches, list(kinds), loc="outside upper right", ncols=3, handlelength=1)
    return figure


def _bar(axes: Axes, row: int, study: StudyResult, policy: str, bound: str) -> None:
    gap = study.average(f"{policy}/{bound}")
    known = study.info.against_optimum
    whole = axes.barh(row, 100 * (gap.value - 1), 0.7, color=LOSS if known else UNKNOWN)
    axes.bar_label(whole, [excess(gap)], padding=3)
    if known:
        axes.barh(row, 100 * (study.average(f"optimum/{bound}").value - 1), 0.7, color=SLACK)


QUESTION = Question(
    name="gap",
    title="How much of the gap is real?",
    sources=[
        Source("optimum5", "instance4"),
        Source("hindsight_optimum", "instance4"),
        Source("hindsight_gap", "instance4", ("hindsight",)),
        Source("optimum_two_point", "instance4"),
        Source("optimum1", "instance1"),
        Source("optimum1_weighted", "instance1"),
        Source("optimum6", "instance5"),
        Source("optimum7", "instance6"),
    ],
    answer=[mostly_slack, hindsight_is_tighter, beyond_the_optimum, wide_gaps_are_slack],
    limits=[real_on_table_7, scope],
    draw=draw,
    caption="Each bar is a gap. Its grey part ends at the optimum, so no policy can close it. "
    "Slack and loss multiply, so their percentages do not quite add up to the gap.",
)
