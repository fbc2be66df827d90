"""How near the policies come to a bound on instances far too large for the optimum."""

import numpy as np
from matplotlib.figure import Figure

from stochsched.study.paper.observations import MORE, Test
from stochsched.study.report.formats import size
from stochsched.study.report.questions.parts import (
    CLOSE,
    by_cell,
    gain_of,
    scope_of,
    tested,
    under_half,
    values_of,
    where,
)
from stochsched.study.report.questions.question import Claim, Question, Source
from stochsched.study.results.evidence import StudyResult, StudyResults
from stochsched.writing.style import legend, line_style

FIXED = ("local_search", "greedy", "assign")
SHOWN = ("replan", "wsept", *FIXED)


def _all_sizes(results: StudyResults) -> StudyResult:
    """Join the study with that of the largest sizes, which has fewer instances."""
    study, largest = results["large_unrelated"], results.get("largest_unrelated")
    if largest is None or largest.info.methods != study.info.methods:
        return study
    return StudyResult(study.info, study.cells + largest.cells)


def replan_stays_close(results: StudyResults) -> Claim:
    study = _all_sizes(results)
    tests = [
        tested(study, "replan/baseline", CLOSE, machines=count)
        for count in values_of(study, "machines")
    ]
    gaps = {name: by_cell(study, f"{name}/baseline") for name in ("replan", "wsept")}
    return Claim(*tests, scope=scope_of(study), **gaps)


def wsept_catches_up(results: StudyResults) -> Claim:
    """It must lose to the fixed plan on few machines, and get most of the gain on many."""
    study = _all_sizes(results)
    counts = values_of(study, "machines")
    few, many = counts[0], counts[-1]
    gain = gain_of(where(study, machines=many))
    return Claim(
        tested(study, "wsept/local_search", MORE, machines=few),
        tested(study, "wsept/replan", under_half(gain.fixed), machines=many),
        few=few,
        many=many,
        gain=gain,
        gains=[gain_of(StudyResult(study.info, [cell])) for cell in study.cells],
    )


def fixed_plans_lose(results: StudyResults) -> Claim:
    study = _all_sizes(results)
    tests = [
        Test(f"{study.info.name}: least {name}/replan", min(by_cell(study, f"{name}/replan")), MORE)
        for name in FIXED
    ]
    gaps = {name: by_cell(study, f"{name}/baseline") for name in FIXED}
    return Claim(*tests, rounds=study.info.methods["assign"].rounds, **gaps)


def draw(results: StudyResults) -> Figure:
    study = _all_sizes(results)
    figure = Figure(figsize=(4.8, 1.2 + 0.36 * len(study.cells)))
    axes = figure.subplots()
    rows = range(len(study.cells))
    methods = [study.info.methods[name] for name in SHOWN]
    for place, method in enumerate(methods):
        ratios = by_cell(study, f"{method.name}/baseline")
        gaps, lows, highs = 100 * (np.transpose(ratios) - 1)
        # Each policy has its own height within a row, so that equal gaps hide no mark.
        heights = [row + 0.17 * (place - (len(methods) - 1) / 2) for row in rows]
        axes.hlines(heights, lows, highs, line_style(method.plot_style)["color"], linewidth=0.8)
        axes.plot(
            gaps, heights, **line_style(method.plot_style) | {"linestyle": "none", "markersize": 5}
        )
    axes.set_yticks(rows, [size(cell.cell) for cell in study.cells])
    axes.set(xlabel="average cost above the best bound (%)", ylabel="machines × jobs")
    axes.set(xlim=(-1, None), ylim=(len(rows) - 0.5, -0.5))
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="#f1efe8", linewidth=0, zorder=0)
    labels = [method.label for method in methods]
    legend(figure, axes.lines, labels, loc="outside upper center", ncols=3, handletextpad=0)
    return figure


QUESTION = Question(
    name="large",
    sources=[
        Source("large_unrelated", "instance4", ("price", "fluid")),
        Source("largest_unrelated", "instance4", ("price", "fluid")),
    ],
    claims=[replan_stays_close, wsept_catches_up, fixed_plans_lose],
    draw=draw,
)
