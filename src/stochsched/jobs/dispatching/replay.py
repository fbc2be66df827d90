"""Bringing a dispatcher to the state that a log describes."""

from collections import defaultdict

from stochsched.jobs.dispatching.state import DispatchState
from stochsched.jobs.reading.dispatch_log import Log, LoggedRun
from stochsched.jobs.reading.outcomes import Outcome


def replay(state: DispatchState, log: Log, names: list[str]) -> None:
    """Apply a log's starts and ends in order, and update the plan at each of them."""
    starting: dict[float, list[LoggedRun]] = defaultdict(list)
    ending: dict[float, list[LoggedRun]] = defaultdict(list)
    for run in log.runs:
        starting[run.start].append(run)
        if run.end > run.start:
            ending[run.end].append(run)
    moments = {*starting, *ending, *state.clock.dates.tolist()}
    for moment in sorted(t for t in moments if t <= log.now):
        state.now = moment
        for run in ending[moment]:
            _end(state, run)
        if moment < log.now or starting[moment]:
            state.dispatch(take=False)
        for run in starting[moment]:
            state.release()
            state.start(run.machine, state.jobs[names[run.job]])
            if run.end == moment:
                _end(state, run)
    state.now = max(log.now, 0.0)


def _end(state: DispatchState, run: LoggedRun) -> None:
    if run.outcome == Outcome.FINISHED:
        state.finish(run.machine)
    elif run.outcome == Outcome.FAILED:
        state.requeue(state.fail(run.machine))
    else:
        state.requeue(state.end(run.machine))
