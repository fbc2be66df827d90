"""The plot beside a study's table."""

import math
import re
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from stochsched.study.config.cells import cell_name
from stochsched.study.config.columns import GUARANTEE, Column
from stochsched.study.config.info import StudyInfo
from stochsched.study.paper.printed import printed_values
from stochsched.study.results.summary import CellSummary
from stochsched.writing.style import Drawing, LineStyle, drawing, legend, line_style, styled

AXIS_NAMES = {"delta": "Δ", "history": "runs a pair"}
MAX_PANELS = 24
SHORT_LABEL = 13
# Values that span this factor get a logarithmic axis.
WIDE_X, WIDE_Y = 16, 6
# With these, no two lines of a figure look the same in grey.
DASHES = ["-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (2, 1.5)), (0, (8, 2, 1, 1.5, 1, 1.5))]
MARKERS = "os^vDPX<>ph*d8H+x"


def study_figure(info: StudyInfo, cells: list[CellSummary]) -> Drawing:
    """Plot one line a method along one parameter, and a panel for each value of another."""
    parameters = list(cells[0].cell)
    if info.x == "step" and "step" not in parameters:
        return _by_step(info, cells)
    x = info.x or next((name for name in reversed(parameters) if name != info.panels), "")
    split = [name for name in parameters if name != x]
    split = [info.panels] if info.panels else split
    panels: dict[str, list[CellSummary]] = {}
    for cell in cells:
        panels.setdefault(_title(cell, split), []).append(cell)
    shown = list(panels.items())[:MAX_PANELS]
    columns = [c for c in info.columns if c.is_mean]
    columns = columns or [c for c in info.columns if c.statistic == info.columns[0].statistic]
    columns += [c for c in info.columns if c.statistic == GUARANTEE]
    with styled():
        across = 1 if len(shown) <= 3 else 2 if len(shown) <= 6 else 3
        down = math.ceil(len(shown) / across)
        # The page scales a figure to the room beside its table, so a narrow one has larger type.
        short = all(len(_label(info, column)) <= SHORT_LABEL for column in columns)
        narrow = short and across == 1
        height = 1.2 + down * (2.0 if len(shown) <= 2 else 1.7 - 0.2 * across)
        figure = Figure(figsize=(3.3 if narrow else 4.4, height))
        styles = _styles(info, columns, cells)
        grid = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
        for axes, (title, members) in zip(grid, shown, strict=False):
            axes.set_title(title)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_label_coords(0.5, 0.5)  # spares the search for an empty label's place
            _panel(axes, info, styles, members, x, ticks=9 // across)
        _scale_heights(grid[0], info, columns, cells)
        for axes in grid[len(shown) :]:
            axes.remove()
        figure.supxlabel(_name(x) or "instance")
        what = f"{columns[0].statistic} ratio".strip()
        figure.supylabel(f"{what} to {info.baseline_label}")
        _legend(figure, info, across=3 if short and not narrow else 2)
        return drawing(figure)


def _by_step(info: StudyInfo, cells: list[CellSummary]) -> Drawing:
    """One line a cell, through the slack of each LP."""
    every = {column: info.methods[column.method].step for column in info.columns if column.is_mean}
    steps = {column: step for column, step in every.items() if isinstance(step, float)}
    with styled():
        figure = Figure(figsize=(4.4, 3.2))
        axes = figure.subplots()
        for cell, marker in zip(cells, cycle("os^Dv<>"), strict=False):
            slack = [cell.value(column) for column in steps]
            label = _title(cell, list(cell.cell))
            _intervals(axes, list(steps.values()), [(cell, column) for column in steps], "#555")
            axes.plot(
                list(steps.values()),
                slack,
                label=label,
                color="#555",
                marker=marker,
                ms=5,
                mfc="white",
            )
        axes.set(xlabel="time step", ylabel=f"{info.baseline_label} / LP")
        axes.set_xlim(left=None if "x" in (info.log or []) else 0)
        axes.set_ylim(bottom=1)
        axes.set(**{f"{axis}scale": "log" for axis in info.log or []})
        legend(axes, *_labelled(axes), loc="lower right")
        return drawing(figure)


def _title(cell: CellSummary, parameters: list[str]) -> str:
    return ", ".join(f"{_name(name)} = {cell.cell[name]}" for name in parameters)


def _name(parameter: str) -> str:
    return AXIS_NAMES.get(parameter, parameter)


def _styles(
    info: StudyInfo, columns: list[Column], cells: list[CellSummary]
) -> dict[Column, LineStyle]:
    """Give each line its method's colour, and dashes and a marker of its own."""
    covered = _covered(columns, cells)
    styles: dict[Column, LineStyle] = {}
    markers: list[str] = []
    for column in columns:
        style = line_style(info.methods[column.method].plot_style)
        if column.statistic == GUARANTEE:
            dots = (0, (1, 1.5 * (1 + len(styles) - len(markers))))
            style |= {"linestyle": dots, "marker": ""}
        else:
            free = (marker for marker in [style["marker"], *MARKERS] if marker not in markers)
            style |= {"linestyle": DASHES[len(markers) % len(DASHES)], "marker": next(free, "o")}
            markers.append(style["marker"])
        wider: LineStyle = {"linewidth": 3.2, "markersize": 6.5} if column in covered else {}
        styles[column] = style | wider
    return styles


def _label(info: StudyInfo, column: Column) -> str:
    label = info.methods[column.method].label
    if column.statistic == GUARANTEE:
        return f"{label}, guarantee"
    return f"slack of {label}" if column.is_bound else label


def _covered(columns: list[Column], cells: list[CellSummary]) -> list[Column]:
    """Return the columns whose line a later one would hide in most cells. They are drawn wider."""
    lines = np.array([[cell.value(column) for cell in cells] for column in columns])
    known = lines[np.isfinite(lines)]
    near = 0.02 * np.ptp(known) if known.size else 0
    return [
        column
        for k, column in enumerate(columns)
        if any(np.mean(abs(later - lines[k]) <= near) > 0.5 for later in lines[k + 1 :])
    ]


def _panel(
    axes: Axes,
    info: StudyInfo,
    styles: dict[Column, LineStyle],
    cells: list[CellSummary],
    x: str,
    ticks: int,
) -> None:
    numeric = not any(isinstance(cell.cell.get(x), str) for cell in cells)
    distinct = len({cell.cell.get(x) for cell in cells}) == len(cells)
    if numeric and distinct:
        cells = sorted(cells, key=lambda cell: cell.cell.get(x, 1))
        places = [float(cell.cell.get(x, 1)) for cell in cells]
        _scale_places(axes, info, places, ticks)
    else:
        places = [float(k) for k in range(len(cells))]
        names = [cell.cell[x] if distinct else cell_name(cell.cell) for cell in cells]
        axes.set_xticks(places, [str(name)[-24:] for name in names], rotation=30, ha="right")
    for column, style in styles.items():
        if not numeric and column.statistic != GUARANTEE:
            style = style | {"linestyle": "none", "markersize": 5}
        heights = [cell.value(column) for cell in cells]
        axes.plot(places, heights, label=_label(info, column), **style)
        _intervals(axes, places, [(cell, column) for cell in cells], style["color"])
        if info.published:
            rows = [printed_values(info.published, cell.cell) for cell in cells]
            hollow = style | {"linestyle": "none", "fillstyle": "none", "markersize": 6}
            axes.plot(places, [row.get(column.name, math.nan) for row in rows], mew=0.7, **hollow)
    axes.grid(axis="y", color="#e4e1da", linewidth=0.6)


def _intervals(
    axes: Axes, places: list[float], entries: list[tuple[CellSummary, Column]], colour: str
) -> None:
    """Draw the 95 % interval of each entry that has one, as a bar at its place."""
    bars = [
        (place, *cell.average(column.ratio)[1:])
        for place, (cell, column) in zip(places, entries, strict=True)
        if column.has_stderr and cell.ratios[column.ratio].stderr > 1e-9
    ]
    if bars:
        axes.vlines(*np.transpose(bars), color=colour, linewidth=0.8)


def _scale_places(axes: Axes, info: StudyInfo, places: list[float], ticks: int) -> None:
    """Make the x axis logarithmic if that is asked for, or if the places grow like 1, 4, 16."""
    if len(places) == 1:
        axes.set_xticks(places, [f"{places[0]:g}"])
        return
    positive = [place for place in places if place > 0]
    wide = len(positive) > 2 and positive[-1] >= WIDE_X * positive[0]
    crowded = wide and np.median(positive) < (positive[0] + positive[-1]) / 3
    if not (positive and (crowded if info.log is None else "x" in info.log)):
        whole = all(place.is_integer() for place in places)
        axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=whole, steps=[1, 2, 5, 10]))
        return
    if positive == places:
        axes.set_xscale("log")
    else:
        axes.set_xscale("symlog", base=2, linthresh=positive[0], linscale=0.5)
    # Labels stand at places, and keep their distance.
    along = axes.xaxis.get_transform().transform(np.array(places))
    marked = [0]
    for k in range(1, len(places)):
        if along[k] - along[marked[-1]] >= np.ptp(along) / (ticks + 1):
            marked.append(k)
    axes.set_xticks([places[k] for k in marked], [f"{places[k]:g}" for k in marked])
    axes.set_xticks([], minor=True)


def _scale_heights(
    axes: Axes, info: StudyInfo, columns: list[Column], cells: list[CellSummary]
) -> None:
    """Make the y axis logarithmic if that is asked for, or if the values lie far apart."""
    heights = [cell.value(column) for cell in cells for column in columns]
    span = np.nanmax(heights) / np.nanmin(heights)
    wide = span >= WIDE_Y or columns[-1].statistic == GUARANTEE
    if wide if info.log is None else "y" in info.log:
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
        if span >= 4:
            axes.yaxis.set_major_locator(LogLocator(2, numticks=6))
            return
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _labelled(axes: Axes) -> tuple[list[Line2D], list[str]]:
    lines = [line for line in axes.lines if not re.fullmatch(r"_child\d+", str(line.get_label()))]
    return lines, [str(line.get_label()) for line in lines]


def _legend(figure: Figure, info: StudyInfo, across: int) -> None:
    handles, labels = _labelled(figure.axes[0])
    if info.published:
        handles.append(Line2D([], [], color="#555", marker="o", ms=6, fillstyle="none", ls="none"))
        labels.append("printed")
    if any(axes.collections for axes in figure.axes):
        handles.append(Line2D([], [], color="#555", marker="|", ms=9, mew=0.8, ls="none"))
        labels.append("95\xa0% interval")
    legend(figure, handles, labels, loc="outside upper center", ncols=across, handlelength=2.6)
