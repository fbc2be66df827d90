"""Jobs start before the plan is ready, and follow it once it is."""

import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stochsched import Dispatcher
from stochsched.errors import StochschedError
from stochsched.jobs.dispatching.background_planner import BackgroundPlanner
from stochsched.jobs.dispatching.workload import Planned, workload_at_once
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_list import JobList
from stochsched.jobs.reading.options import Options
from stochsched.model.instance import Instance
from tests.jobs.dispatching.support import RUN, rows
from tests.support import wait_until


def workload(times):
    log = pd.DataFrame(times, columns=["job", "machine", "time"])
    past = read_history([log], Options())
    today = JobList.of_names("list", sorted(set(log["job"])), log["machine"].nunique())
    return workload_at_once(today, past, Options(), may_reorder=True)


def order_if_the_first_job_brings(answer):
    rough = workload([(job, "m", 4 - k) for k, job in enumerate("abcd")])
    planned, ran = Future(), []

    def work(job, _):
        ran.append(job)
        if len(ran) == 1:
            answer(planned, rough.table)

    with ThreadPoolExecutor(1) as pool:
        Dispatcher(rough._replace(planned=planned)).run(work, pool)
    return "".join(ran)


def test_the_order_is_that_of_plain_averages_until_the_plan_comes():
    def reverse(planned, table):
        instance = Instance.from_means([[4, 3, 2, 1]])
        better = type(table)(table.name, instance, table.jobs, table.machines, [])
        planned.set_result(Planned(better, np.zeros(4, int)))

    assert order_if_the_first_job_brings(reverse) == "dabc"
    assert order_if_the_first_job_brings(lambda *_: None) == "dcba"
    failure = StochschedError("no plan")
    assert order_if_the_first_job_brings(lambda own, _: own.set_exception(failure)) == "dcba"


def test_without_a_plan_no_job_starts_where_it_would_lose_minutes():
    times = [(job, m, time) for job in "ab" for m, time in [("fast", 1), ("slow", 1000)]]
    assert Dispatcher(workload(times)).dispatch(0) == {"fast": "a"}


def test_jobs_start_without_compiled_code(folder):
    Path("past.csv").write_text("job,time (s)\ntrue a 2026-12-20,1\ntrue b 2026-12-20,2\n")
    Path("commands").write_text("true a 2026-12-21\ntrue c 2026-12-21\n")
    start = "import sys; sys.modules['numba'] = None; import stochsched.__main__"
    flags = ["--history", "past.csv", "--machines", "1"]
    subprocess.run([sys.executable, "-c", start, *RUN[3:], *flags], check=True)
    assert [row["status"] for row in rows()] == ["ok", "ok"]


@pytest.mark.parametrize(("milliseconds", "is_planned"), [(90, False), (110, True)])
def test_jobs_that_hardly_outlast_their_start_only_go_by_averages(run, milliseconds, is_planned):
    Path("past.csv").write_text(f"job,time (ms)\na,{milliseconds + 50}\nb,{milliseconds - 50}\n")
    said = run("job,command\na,true\nb,true", "--history", "past.csv", "--machines", "1")[1]
    assert [row["job"] for row in rows()] == ["b", "a"]
    assert ("They average under 0.1 s" not in said) == is_planned


def test_the_second_process_sends_a_plan_and_then_a_forecast():
    rough = workload([(job, "m", time) for job, time in [("a", 10), ("b", 1)] * 5])
    with BackgroundPlanner(rough) as planning:
        table, _ = planning.planned.result(300)
        wait_until(lambda: planning.forecast, 300)
    assert table.jobs == ["b", "a"]
    assert planning.forecast.average == pytest.approx((1 + 11) / 2, rel=0.2)


@pytest.mark.full
def test_a_batch_that_outlasts_the_planning_is_compared_with_its_forecast(run):
    Path("past.csv").write_text("job,time (s)\na,1\nb,2\n")
    waits = (
        "while pgrep -P $(ps -o ppid= $PPID) -f 'serve as mai[n]' >/dev/null; do sleep 0.2; done"
    )
    table = f"job,command\na,{waits}; sleep 10\nb,true"
    said = run(table, "--history", "past.csv", "--machines", "1")[1]
    assert [row["job"] for row in rows()] == ["a", "b"]
    assert "The forecast was" in said
    assert "Times are estimated from 2 runs" in said
