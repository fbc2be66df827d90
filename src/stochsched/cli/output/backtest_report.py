"""The page that `stochsched backtest --report` writes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from stochsched.cli.output import backtest_text
from stochsched.jobs.solving.backtest_result import Backtest
from stochsched.numerics.arrays import Ints
from stochsched.version import __version__
from stochsched.writing.style import styled, svg
from stochsched.writing.templates import data_uri, render_html

DRAWN_RUNS = 400


def backtest_report(result: Backtest) -> str:
    """Return the HTML page for a backtest."""
    runs = result.forecasts
    positive = np.flatnonzero(runs.real > 0)  # a log axis has no 0
    drawn = positive[:: -(-len(positive) // DRAWN_RUNS)]
    with styled():
        plot = data_uri(_plot(result, drawn), "image/svg+xml")
    return render_html(
        "backtest.html.j2",
        name=Path(result.name).name,
        result=result,
        words=backtest_text,
        plot=plot,
        drawn=len(drawn),
        version=__version__,
    )


def _plot(result: Backtest, drawn: Ints) -> bytes:
    runs = result.forecasts
    figure = Figure(figsize=(4.8, 5))
    axes = figure.subplots()
    missed = runs.above | runs.below
    groups = [
        ("range held", ~missed & ~runs.cut_off, "#0072B2", "o"),
        ("range missed", missed & ~runs.cut_off, "#D55E00", "s"),
        ("cut off", runs.cut_off, "#555555", "^"),
    ]
    for label, belongs, colour, marker in groups:
        if len(own := drawn[belongs[drawn]]):
            axes.vlines(runs.mean[own], runs.low[own], runs.high[own], colour, lw=0.6, alpha=0.25)
            axes.plot(runs.mean[own], runs.real[own], marker, color=colour, ms=2.6, label=label)
    points = np.concatenate([runs.mean[drawn], runs.real[drawn]])
    span = (points.min() / 3, points.max() * 3)
    axes.plot(span, span, color="black", linewidth=0.6)
    unit = f" ({result.unit})" if result.unit else ""
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span)
    axes.set(xlabel=f"forecast mean time{unit}", ylabel=f"real time{unit}")
    for axis in (axes.xaxis, axes.yaxis):
        # The default labels are math text, which our style does not parse.
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axis.set_minor_formatter(NullFormatter())
    figure.legend(loc="outside upper center", ncols=3, markerscale=1.6)
    return svg(figure)
