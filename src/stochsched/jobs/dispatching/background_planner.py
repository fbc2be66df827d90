"""Estimates, a plan and a forecast, made in a second process while the first jobs already run.

A process, unlike a thread, can be given a low priority, and be killed when the batch has ended.
"""

import os
import subprocess
import sys
import threading
from concurrent.futures import Future
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from stochsched.errors import StochschedError
from stochsched.helper_process import received, send, start_helper
from stochsched.jobs.dispatching.dispatcher import Dispatcher
from stochsched.jobs.dispatching.workload import Planned, Workload, first_machines
from stochsched.jobs.forecasting.forecast import learn
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.solving.api import solve
from stochsched.jobs.solving.inputs import SEED
from stochsched.policies.toll import toll
from stochsched.units import per_second

FORECAST_RUNS = 200
THREAD = "planning"


class Forecast(NamedTuple):
    """A job's `average` time until it is done, its 90 % range, and the `last` end, in seconds."""

    average: float
    low: float
    high: float
    last: float


class BackgroundPlanner:
    """Plans a workload from its history while it is entered.

    `planned` is set once its kernels are loaded here too, and `forecast` some time later.
    """

    def __init__(self, workload: Workload) -> None:
        self.planned: Future[Planned] = Future()
        self.forecast: Forecast | None = None
        self._task = workload.history, workload.today, workload.options

    def __enter__(self) -> Self:
        self._process = start_helper(serve, niceness=5, stdout=subprocess.PIPE, process_group=0)
        threading.Thread(target=self._listen, name=THREAD, daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._process.wait()

    def _listen(self) -> None:
        answers = received(self._process.stdout)
        try:
            with self._process:
                send(self._process.stdin, self._task)
                if isinstance(answer := next(answers, "its process has ended"), str):
                    raise StochschedError(answer)
                load_kernels()
                self.planned.set_result(answer)
                self.forecast = next(answers, None)
        except Exception as error:  # the batch goes on without what is missing
            if not self.planned.done():
                self.planned.set_exception(error)


def load_kernels() -> None:
    """Dispatch a few made-up jobs, so that no real one waits for compiled code."""
    queue = Dispatcher(machines=2)
    for job in "abcd":
        queue.add(job, 1, distribution="lognormal", cv=1)
    queue.dispatch(0)
    queue.cancel(queue.waiting[0])
    queue.pause("M1")
    queue.dispatch(1)


def serve() -> None:
    """Read a task, and answer with a plan and then a forecast. This is the second process."""
    history, today, options = next(received(sys.stdin.buffer))
    threading.Thread(target=_end_with_runner, daemon=True).start()
    try:
        table = learn(history, today, options, SEED)
        first = first_machines(table.instance)
        load_kernels()
    except Exception as error:
        send(sys.stdout.buffer, str(error) if isinstance(error, StochschedError) else repr(error))
    else:
        send(sys.stdout.buffer, Planned(replace(table, scenarios=None), first))
        send(sys.stdout.buffer, _forecast(table))


def _end_with_runner() -> None:
    os.read(0, 1)
    os._exit(0)


def _forecast(table: JobTable) -> Forecast:
    policy = solve(table, policies=toll, runs=FORECAST_RUNS).policies[toll.name]
    assert policy.makespan is not None
    instance = table.instance
    second = per_second(table.unit)
    costs = np.array([policy.value, policy.low, policy.high], float)
    times = (costs - instance.weights @ instance.arrival) / instance.weights.sum() / second
    return Forecast._make([*times.tolist(), policy.makespan / second])
