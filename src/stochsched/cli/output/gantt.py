"""The geometry of a Gantt chart.

The page draws it in HTML, where any name is plain text in the fonts of the reader.
"""

from dataclasses import dataclass

from matplotlib.ticker import MaxNLocator

from stochsched.jobs.solving.result import Result
from stochsched.jobs.solving.timetable import Row

MAX_MACHINES = 200
# Neighbours below this per cent of the width are drawn as one bar, to bound the page's size.
NARROWEST = 0.4


@dataclass
class Bar:
    """One job, or several short neighbours from `first` to `last`, after an `idle` time."""

    first: str
    last: str
    jobs: int
    start: float
    end: float
    idle: float


@dataclass(frozen=True)
class Gantt:
    """The bars of each machine that is shown, and the number of `hidden` machines.

    The chart spans the time from `origin` on, and its ticks count from there.
    """

    origin: float
    span: float
    ticks: list[float]
    machines: dict[str, list[Bar]]
    hidden: int


def gantt(result: Result, rows: list[Row]) -> Gantt:
    """Lay out the rows of a timetable as bars."""
    origin = result._table.instance.clock.origin
    span = max(row.end for row in rows) - origin
    machines: dict[str, list[Bar]] = {name: [] for name in result._table.machines[:MAX_MACHINES]}
    narrow = span * NARROWEST / 100
    for row in rows:
        start = row.start
        end = row.end
        if (bars := machines.get(row.machine)) is None:
            continue
        if bars and max(end - bars[-1].end, bars[-1].end - bars[-1].start) < narrow:
            bars[-1].last = row.job
            bars[-1].jobs += 1
            bars[-1].end = end
        else:
            idle = start - (bars[-1].end if bars else origin)
            bars.append(Bar(row.job, row.job, 1, start, end, idle))
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, span)
    hidden = result.machines - len(machines)
    return Gantt(origin, span, [t for t in ticks if t <= span], machines, hidden)
