"""The geometry of a Gantt chart.

The page draws it in HTML, where any name is plain text in the fonts of the reader.
"""

from dataclasses import dataclass

from matplotlib.ticker import MaxNLocator

from stochsched.solving.result import Result
from stochsched.solving.timetable import Row

MAX_MACHINES = 200
# Neighbours below this per cent of the width are drawn as one bar, to bound the page's size.
NARROWEST = 0.4


@dataclass
class Bar:
    first: str
    last: str
    jobs: int
    start: float
    end: float
    idle: float


@dataclass(frozen=True)
class Gantt:
    """It spans the time from `origin` on, and its ticks count from there."""

    origin: float
    span: float
    ticks: list[float]
    machines: dict[str, list[Bar]]
    hidden: int


def gantt(result: Result, rows: list[Row]) -> Gantt:
    origin = result._table.instance.clock.origin
    span = max(row.times[1] for row in rows) - origin
    machines: dict[str, list[Bar]] = {name: [] for name in result._table.machines[:MAX_MACHINES]}
    narrow = span * NARROWEST / 100
    for job, machine, _, (start, end, *_) in rows:
        if (bars := machines.get(machine)) is None:
            continue
        if bars and max(end - bars[-1].end, bars[-1].end - bars[-1].start) < narrow:
            bars[-1].last, bars[-1].jobs, bars[-1].end = job, bars[-1].jobs + 1, end
        else:
            bars.append(Bar(job, job, 1, start, end, start - (bars[-1].end if bars else origin)))
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, span)
    hidden = result.machines - len(machines)
    return Gantt(origin, span, [t for t in ticks if t <= span], machines, hidden)
