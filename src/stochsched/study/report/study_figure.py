"""The plot beside a study's table."""

import math
import re
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from stochsched.study.config.cells import cell_name
from stochsched.study.config.columns import GUARANTEE, Column
from stochsched.study.config.info import Method, StudyInfo
from stochsched.study.paper.printed import printed_values
from stochsched.study.results.summary import CellSummary
from stochsched.writing.style import Drawing, LineStyle, drawing, legend, look, styled

AXIS_NAMES = {"delta": "Δ", "history": "runs a pair"}
MAX_PANELS = 24
SHORT_LABEL = 13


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
        covered = _covered(columns, cells)
        grid = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
        for axes, (title, members) in zip(grid, shown, strict=False):
            axes.set_title(title)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_label_coords(0.5, 0.5)  # spares the search for an empty label's place
            _panel(axes, info, columns, covered, members, x, ticks=9 // across)
        for axes in grid[len(shown) :]:
            axes.remove()
        figure.supxlabel(_name(x) or "instance")
        what = f"{columns[0].statistic} ratio".strip()
        figure.supylabel(f"{what} to {info.baseline_label}")
        _legend(figure, grid[0], info, across=3 if short and not narrow else 2)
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
            axes.plot(
                list(steps.values()),
                slack,
                label=label,
                color="#555",
                marker=marker,
                ms=5,
                mfc="white",
            )
        axes.set(xlabel="time step", ylabel=f"{info.baseline_label} / LP", xlim=(0, None))
        axes.set_ylim(bottom=1)
        legend(axes, *_labelled(axes), loc="lower right")
        return drawing(figure)


def _title(cell: CellSummary, parameters: list[str]) -> str:
    return ", ".join(f"{_name(name)} = {cell.cell[name]}" for name in parameters)


def _name(parameter: str) -> str:
    return AXIS_NAMES.get(parameter, parameter)


def line_style(method: Method) -> LineStyle:
    """A variant of a built-in method keeps its colour, and is dashed."""
    variant = method.name != method.use and ":" not in method.use
    return look(method.look) | {"linestyle": "--" if variant else "-"}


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
    columns: list[Column],
    covered: list[Column],
    cells: list[CellSummary],
    x: str,
    ticks: int,
) -> None:
    values = [cell.cell.get(x, 1) for cell in cells]
    numbers = [value for value in values if not isinstance(value, str)]
    numeric = len(numbers) == len(values)
    distinct = len(set(values)) == len(values)
    if numeric and distinct and not _doubles(numbers):
        cells = sorted(cells, key=lambda cell: cell.cell.get(x, 1))
        places = sorted(numbers)
        whole = all(isinstance(value, int) for value in values)
        axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=whole, steps=[1, 2, 5, 10]))
    else:
        places = list(range(len(cells)))
        names = values if distinct else [cell_name(c.cell) for c in cells]
        labels = [str(name)[-24:] for name in names]
        if numeric and distinct:
            axes.set_xticks(places, labels)
        else:
            axes.set_xticks(places, labels, rotation=30, ha="right")
    for column in columns:
        method = info.methods[column.method]
        style = line_style(method)
        if not numeric:
            style |= {"linestyle": "none", "markersize": 5}
        if column.statistic == GUARANTEE:
            style |= {"linestyle": ":", "marker": ""}
        wider: LineStyle = {"linewidth": 3.2, "markersize": 6.5} if column in covered else {}
        heights = [cell.value(column) for cell in cells]
        axes.plot(places, heights, label=_label(info, column), **style | wider)
        if info.published:
            rows = [printed_values(info.published, cell.cell) for cell in cells]
            hollow = style | {"linestyle": "none", "fillstyle": "none", "markersize": 6}
            axes.plot(places, [row.get(column.name, math.nan) for row in rows], mew=0.7, **hollow)
    if columns[-1].statistic == GUARANTEE:
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", color="#e4e1da", linewidth=0.6)


def _doubles(values: list[float]) -> bool:
    """Say whether values grow like 0, 1, 2, 4, 8, 16. Such values read best evenly spaced."""
    positive = [value for value in values if value > 0]
    return len(positive) > 3 and max(positive) >= 16 * min(positive) and values == sorted(values)


def _labelled(axes: Axes) -> tuple[list[Line2D], list[str]]:
    lines = [line for line in axes.lines if not re.fullmatch(r"_child\d+", str(line.get_label()))]
    return lines, [str(line.get_label()) for line in lines]


def _legend(figure: Figure, axes: Axes, info: StudyInfo, across: int) -> None:
    handles, labels = _labelled(axes)
    if info.published:
        handles.append(Line2D([], [], color="#555", marker="o", ms=6, fillstyle="none", ls="none"))
        labels.append("printed")
    legend(figure, handles, labels, loc="outside upper center", ncols=across)
