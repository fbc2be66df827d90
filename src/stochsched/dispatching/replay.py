"""Bringing a floor to the state that a log describes."""

from collections import defaultdict

from stochsched.dispatching.floor import Floor
from stochsched.reading.dispatch_log import Log, LoggedRun
from stochsched.reading.outcomes import Outcome


def replay(floor: Floor, log: Log, names: list[str]) -> None:
    """Hold the plan that would be held after these runs, had each event been dispatched."""
    starting: dict[float, list[LoggedRun]] = defaultdict(list)
    ending: dict[float, list[LoggedRun]] = defaultdict(list)
    for run in log.runs:
        starting[run.start].append(run)
        if run.end > run.start:
            ending[run.end].append(run)
    moments = {*starting, *ending, *floor.clock.dates.tolist()}
    for moment in sorted(t for t in moments if t <= log.now):
        floor.now = moment
        for run in ending[moment]:
            _end(floor, run)
        if moment < log.now or starting[moment]:
            floor.dispatch(take=False)
        for run in starting[moment]:
            floor.release()
            floor.start(run.machine, floor.jobs[names[run.job]])
            if run.end == moment:
                _end(floor, run)
    floor.now = max(log.now, 0.0)


def _end(floor: Floor, run: LoggedRun) -> None:
    if run.outcome == Outcome.FINISHED:
        floor.finish(run.machine)
    elif run.outcome == Outcome.FAILED:
        floor.again(floor.fail(run.machine))
    else:
        floor.again(floor.end(run.machine))
