"""The page that `stochsched solve --report` writes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from stochsched.cli.output import gain_text, solve_text
from stochsched.cli.output.gantt import gantt
from stochsched.jobs.solving.result import Result, best_timetable
from stochsched.numerics.arrays import Floats
from stochsched.policies.registry import built_in
from stochsched.version import __version__
from stochsched.writing.style import legend, line_style, styled, svg
from stochsched.writing.templates import data_uri, render_html

LISTED_JOBS = 1000


def solve_report(result: Result) -> str:
    """Return the HTML page for a result."""
    costs = {}
    for name in dict.fromkeys(filter(None, [result.best_static, result.best])):
        scored = result._scored[name]
        if scored.plan:
            costs[name] = scored.plan.realised_costs(scored.sampling)
    columns, rows = best_timetable(result) if result.best_static else ([], [])
    before = result._table.instance.before_origin
    varying = {k: runs + before for k, runs in costs.items() if np.ptp(runs) > 1e-9 * runs.max()}
    with styled():
        comparison = data_uri(_comparison(result), "image/svg+xml")
        spread = data_uri(_spread(result, varying), "image/svg+xml") if varying else None
    return render_html(
        "solve.html.j2",
        name=Path(result._table.name).name,
        result=result,
        words=solve_text,
        saving=gain_text.saving(result),
        gantt=gantt(result, rows) if rows else None,
        rows=rows[:LISTED_JOBS],
        headers=[name.replace("_", " ") for name in columns],
        comparison=comparison,
        spread=spread,
        quantiles={k: (len(v), np.percentile(v, [5, 50, 95]).tolist()) for k, v in varying.items()},
        version=__version__,
    )


def _colour(result: Result, name: str) -> str:
    own = built_in()[name].traits.plot_style if name in built_in() else None
    return line_style(own or list(result.policies).index(name))["color"]


def _comparison(result: Result) -> bytes:
    figure = Figure(figsize=(4.4, 0.9 + 0.34 * len(result.policies)))
    axes = figure.subplots()
    for row, (name, policy) in enumerate(result.policies.items()):
        error = 196 * policy.stderr / result.lower_bound.value or None
        axes.barh(row, 100 * policy.gap, 0.62, xerr=error, color=_colour(result, name))
    axes.set_yticks(range(len(result.policies)), list(result.policies))
    axes.invert_yaxis()
    axes.set(xlabel="expected cost above the lower bound (%)", ylabel="policy")
    return svg(figure)


def _spread(result: Result, costs: dict[str, Floats]) -> bytes:
    figure = Figure(figsize=(4.4, 2.8))
    axes = figure.subplots()
    lines = [axes.ecdf(runs, color=_colour(result, name)) for name, runs in costs.items()]
    axes.set(xlabel="total weighted completion time", ylabel="share of runs at or below")
    axes.locator_params(axis="x", nbins=4)
    legend(axes, lines, list(costs), loc="lower right")
    return svg(figure)
