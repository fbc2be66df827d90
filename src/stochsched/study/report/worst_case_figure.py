"""The worst instance of a search: the policy's schedule beside the optimum's first moves."""

from typing import TypedDict

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochsched.study.config.info import StudyInfo
from stochsched.study.results.summary import CellSummary
from stochsched.writing.style import Drawing, drawing, line_style, styled

# A job, its machine, its start and its end.
Placement = tuple[int, int, float, float]


class Timelines(TypedDict):
    """What a search stores of its worst instance. `table` begins with its header."""

    table: list[list[str]]
    policy: list[Placement]
    optimum: list[Placement]


def worst_of(info: StudyInfo, cells: list[CellSummary]) -> int:
    """Return the index of the cell in which a search found its worst ratio."""
    return max(range(len(cells)), key=lambda k: cells[k].ratios[f"{info.search}/baseline"].worst)


def worst_case_figure(info: StudyInfo, timelines: Timelines) -> Drawing:
    """Draw the policy's schedule and the optimum's first moves, side by side."""
    method = info.methods[str(info.search)]
    header, *jobs = timelines["table"]
    machines = [name for name in header[2:] if name != "release"]
    span = max(end for *_, end in timelines["policy"] + timelines["optimum"])
    panels = [
        (method.label, timelines["policy"], line_style(method.plot_style)["color"]),
        ("first moves of the optimum", timelines["optimum"], "#777777"),
    ]
    with styled():
        figure = Figure(figsize=(4.4, 1.2 + 0.55 * len(machines)))
        grid = figure.subplots(1, 2, sharex=True, sharey=True)
        for axes, (title, rows, colour) in zip(grid, panels, strict=True):
            _schedule(axes, rows, [job[0] for job in jobs], span, colour)
            axes.set_title(title if rows else "the optimum waits at first")
        grid[0].set_yticks(range(len(machines)), machines)
        grid[0].set(xlim=(-0.03 * span, 1.02 * span), ylim=(len(machines) - 0.6, -0.7))
        figure.supxlabel("time, with every job at its mean")
        return drawing(figure)


def _schedule(
    axes: Axes, runs: list[Placement], names: list[str], span: float, colour: str
) -> None:
    """Draw one schedule as bars.

    A job too short for its name gets an arrowhead, which it shares with those close to it.
    """
    short: dict[tuple[int, int], list[tuple[float, str]]] = {}
    for job, machine, start, end in runs:
        axes.barh(machine, end - start, 0.5, start, color=colour, alpha=0.45, ec="black")
        middle = (start + end) / 2
        if end - start > span / 12:
            axes.text(middle, machine, names[job], ha="center", va="center")
        else:
            short.setdefault((machine, int(4 * start / span)), []).append((middle, names[job]))
    for (machine, _), close in short.items():
        places, labels = zip(*sorted(close), strict=True)
        top = machine - 0.33
        axes.plot(places, [top] * len(places), "v", color="black", markersize=4)
        words = f"{', '.join(labels)} (short)"
        side, shift = ("left", 4) if places[0] < span / 2 else ("right", -4)
        anchor = places[-1] if side == "left" else places[0]
        axes.annotate(words, (anchor, top), (shift, 0), textcoords="offset points", ha=side, size=9)
