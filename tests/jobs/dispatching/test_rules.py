"""Failures, pauses, overruns and long waits."""

import gc
import json
import sys
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stochsched import Dispatcher, InputError
from stochsched.cli import main
from stochsched.jobs.dispatching.failures import Failures
from stochsched.jobs.dispatching.workload import workload_at_once
from stochsched.jobs.reading.history import no_history
from stochsched.jobs.reading.job_list import read_job_list
from stochsched.jobs.reading.options import Options

FAST_AND_SLOW = pd.DataFrame({"job": ["a", "b"], "A": [1, 1], "B": [10, 10]})
LAWS = [
    {},
    {"distribution": "deterministic"},
    {"distribution": "gamma", "cv": 0.1},
    {"distribution": "lognormal", "cv": 0.05},
    {"distribution": "lognormal", "cv": 2},
    {"distribution": "uniform"},
    {"distribution": "two_point"},
]


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_a_job_far_beyond_its_law_is_not_waited_for(law):
    queue = Dispatcher(FAST_AND_SLOW, **law)
    assert queue.dispatch(0) == {"A": "a"}
    assert queue.dispatch(1_000_000) == {"B": "b"}


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_next_release_is_the_first_moment_at_which_the_answer_changes(law):
    queue = Dispatcher(FAST_AND_SLOW, **law)
    assert (queue.dispatch(0), queue.dispatch(0.5)) == ({"A": "a"}, {})
    later = queue.next_release
    assert [queue.dispatch(now) for now in np.linspace(0.5, 0.999 * later, 50)] == [{}] * 50
    assert queue.dispatch(later) == {"B": "b"}
    assert queue.next_release is None


@pytest.mark.parametrize(("law", "moment"), [(LAWS[0], 9 + 9), (LAWS[1], 1 + 9)])
def test_b_waits_until_a_has_overrun_by_the_9_that_waiting_saves(law, moment):
    queue = Dispatcher(FAST_AND_SLOW, **law)
    queue.dispatch(0)
    assert queue.next_release == pytest.approx(moment, rel=1e-5)


def test_a_failed_job_waits_again_or_is_gone():
    queue = Dispatcher(FAST_AND_SLOW[["job", "A"]])
    queue.dispatch(0)
    queue.fail("a", 1)
    assert (queue.running, sorted(queue.waiting)) == ({}, ["a", "b"])
    gone = queue.dispatch(1)["A"]
    queue.fail(gone, 2, retry=False)
    assert {gone, *queue.waiting} == {"a", "b"}
    assert len(queue.waiting) == 1


def test_a_job_that_fails_twice_on_a_machine_tries_another():
    queue = Dispatcher(FAST_AND_SLOW[:1])
    for now in (0, 1):
        assert queue.dispatch(now) == {"A": "a"}
        queue.fail("a", now)
    assert queue.dispatch(2) == {"B": "a"}
    queue.fail("a", 2)
    queue.pause("B")
    assert queue.dispatch(3) == {"A": "a"}


def test_a_job_is_cancelled_whether_it_runs_waits_or_is_to_come():
    queue = Dispatcher(FAST_AND_SLOW)
    queue.add("c", 1, release=5)
    queue.dispatch(0)
    for job in "abc":
        queue.cancel(job)
    assert (queue.running, queue.waiting, queue.next_release) == ({}, [], None)
    assert queue.dispatch(9) == {}
    with pytest.raises(InputError, match='"a" neither waits nor runs'):
        queue.cancel("a")


def test_a_paused_machine_starts_nothing_and_its_jobs_go_elsewhere():
    queue = Dispatcher(FAST_AND_SLOW)
    queue.add("only", {"A": 1})
    queue.pause("A")
    assert queue.dispatch(0).keys() == {"B"}
    queue.resume("A")
    assert queue.dispatch(1).keys() == {"A"}
    with pytest.raises(InputError, match='no machine "C"; choose from "A", "B"'):
        queue.pause("C")


def test_an_empty_start_takes_means_and_pauses_by_kind():
    queue = Dispatcher(machines={"cpu": 2, "gpu": 1})
    assert (queue.dispatch(0), queue.waiting, queue.next_release) == ({}, [], None)
    queue.add_machine("gpu2", like="gpu")
    queue.pause("cpu")
    for job in "abc":
        queue.add(job, {"cpu": 1, "gpu": 5})
    assert queue.dispatch(1).keys() == {"gpu", "gpu2"}
    queue.resume("cpu")
    assert queue.dispatch(1).keys() == {"cpu #1"}
    assert "exponential" in queue.assumed[0]


def test_an_added_machine_has_the_times_of_its_model():
    queue = Dispatcher(FAST_AND_SLOW)
    queue.dispatch(0)
    queue.add_machine("B2", like="B")
    assert queue.dispatch(0) == {}
    queue.add_machine("A2", like="A")
    assert queue.dispatch(0) == {"A2": "b"}
    with pytest.raises(InputError, match="no other has"):
        queue.add_machine("A", like="B")


def test_added_jobs_are_estimated_from_the_history():
    rows = [
        (f"{kind}{k}", kind, machine, time * slower * (1 + k / 100))
        for kind, time in [("short", 1), ("long", 100)]
        for machine, slower in [("fast", 1), ("slow", 50)]
        for k in range(6)
    ]
    history = pd.DataFrame(rows, columns=["job", "kind", "machine", "time"])
    queue = Dispatcher([], history=history)
    queue.add("long3")
    queue.add("unseen", kind="short")
    assert queue.dispatch(0) == {"fast": "unseen"}
    with pytest.raises(InputError, match='job "x": nothing says how long'):
        Dispatcher(machines=2).add("x")


@pytest.mark.parametrize("name", ["{}-2026-03-{:02}", "{} input{}.txt"])
def test_an_added_job_does_not_get_the_estimate_of_another_new_one(name):
    times = {"backup": 1000, "ping": 1}
    rows = [(name.format(job, k), time) for job, time in times.items() for k in range(1, 20)]
    queue = Dispatcher([], history=pd.DataFrame(rows, columns=["job", "time"]), machines=1)
    for job in times:
        queue.add(name.format(job, 25))
    assert queue.dispatch(0) == {"M1": name.format("ping", 25)}
    assert not any("like any other" in text for text in queue.assumed)


def test_a_job_whose_runs_all_failed_is_named_and_with_a_history_it_runs():
    log = pd.DataFrame({"job": ["a", "b"], "time": [3, 4], "status": ["ok", "failed"]})
    assert any('"b"' in text for text in Dispatcher(log, machines=2).assumed)
    queue = Dispatcher(history=log, machines=2)
    assert sorted(queue.dispatch(0).values()) == ["a", "b"]
    assert any("Only ever failed" in text and '"b"' in text for text in queue.assumed)


def test_names_alone_start_in_their_order_and_that_is_said():
    queue = Dispatcher(["z", "y", "x"], machines=2)
    assert queue.dispatch(0) == {"M1": "z", "M2": "y"}
    assert "in the order of the list" in queue.assumed[0]


def test_a_clock_that_goes_back_is_shown_in_full():
    queue = Dispatcher(FAST_AND_SLOW)
    queue.dispatch(1797840000.5)
    with pytest.raises(InputError, match=r"now is 1797840000\.2; .* 1797840000\.5\."):
        queue.finish("a", 1797840000.2)


def tries_by_machine(queue, fails):
    """A failure comes at once, and a job takes 1."""
    tries, now = Counter(), 0
    while queue.waiting or queue.running:
        failed = False
        for machine, job in queue.dispatch(now).items():
            tries[machine] += 1
            if fails(machine, tries[machine]):
                queue.fail(job, now, retry=False)
                failed = True
        if not failed:
            now += 1
            for job in queue.running.values():
                queue.finish(job, now)
    return tries


@pytest.fixture(scope="module")
def sixty_jobs():
    """Planning them takes seconds, so each test works on a copy."""
    return Dispatcher(np.ones((60, 3)))


def test_a_machine_that_fails_every_job_is_set_aside(sixty_jobs):
    queue = deepcopy(sixty_jobs)
    tries = tries_by_machine(queue, lambda machine, _: machine == "M2")
    assert tries["M2"] <= 5
    assert queue.set_aside == ["M2"]
    queue.resume("M2")
    assert queue.set_aside == []


def test_a_machine_that_recovers_comes_back(sixty_jobs):
    queue = deepcopy(sixty_jobs)
    tries = tries_by_machine(queue, lambda machine, number: machine == "M2" and number <= 3)
    assert tries["M2"] >= 17
    assert queue.set_aside == []


@pytest.mark.parametrize("failing", [["M1"], ["M1", "M2"]])
def test_failures_do_not_make_each_dispatch_look_at_the_whole_queue(monkeypatch, failing):
    def work(job, machine):
        assert machine not in failing

    looks, usable = [], Failures.usable
    monkeypatch.setattr(Failures, "usable", lambda *given: looks.append(1) or usable(*given))
    for jobs in ([f"j{k}" for k in range(600)], np.ones(600)):
        looks.clear()
        with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
            batch = Dispatcher(jobs, machines=2).run(work, {"M1": one, "M2": other}, retries=1)
        assert len(batch.results) + len(batch.errors) == 600 <= len(looks) < 30 * 600


def test_a_job_far_down_the_queue_gets_the_machine_that_those_before_it_cannot_use():
    today = pd.DataFrame({"job": list("abcdef"), "Y": ["-"] * 5 + [""]})
    options = Options.of(machines="X,Y")
    past = no_history(options)
    queue = Dispatcher(workload_at_once(read_job_list(today, past, options), past, options, True))
    assert queue.dispatch(0) == {"X": "a", "Y": "f"}


def test_jobs_that_fail_everywhere_leave_a_machine_to_try_them():
    assert tries_by_machine(Dispatcher(np.ones((30, 2))), lambda *_: True).total() == 30


@pytest.mark.parametrize(("max_wait", "start"), [(None, None), (20, 20), (0, 0)])
def test_under_max_wait_a_long_job_starts_behind_a_stream_of_short_ones(max_wait, start):
    queue = Dispatcher(machines=1, max_wait=max_wait)
    queue.add("long", 5)
    for now in range(100):
        queue.add(f"short {now}", 1)
        if (job := queue.dispatch(now)["M1"]) == "long":
            break
        queue.finish(job, now + 1)
    assert (now if job == "long" else None) == start


def test_an_idle_machine_is_asked_for_when_the_longest_wait_is_up():
    queue = Dispatcher(FAST_AND_SLOW, max_wait=3)
    assert (queue.dispatch(100), queue.next_release) == ({"A": "a"}, 103)
    assert queue.dispatch(103) == {"B": "b"}


def test_memory_follows_the_jobs_that_wait_or_run():
    queue = Dispatcher(machines=2)

    def held_after(rounds):
        for k in rounds:
            queue.add(f"job {k}", 1)
            queue.add(f"never {k}", 1, release=1e9)
            queue.cancel(f"never {k}")
            queue.dispatch(k)
            queue.finish(f"job {k}", k + 1)
        gc.collect()
        # Python's bounded cache of attribute names fills slowly, and would pass for a leak.
        getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    held_after(range(10))
    tracemalloc.start()
    try:
        before = held_after(range(10, 100))
        assert held_after(range(100, 1100)) - before < 20_000
    finally:
        tracemalloc.stop()


@pytest.fixture
def advice(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def advice(log, *flags, table=FAST_AND_SLOW):
        table.to_csv("jobs.csv", index=False)
        Path("log.csv").write_text(log)
        assert main(["next", "jobs.csv", "--log", "log.csv", "--json", *flags]) == 0
        return json.loads(capfd.readouterr().out)

    return advice


def test_next_lets_a_failed_job_start_again(advice):
    log = "job,machine,start,end,exit_code\nb,A,0,1,0\na,A,1,2,137\n"
    assert advice(log)["start"] == {"A": "a"}
    assert advice(f"{log}a,A,2,,\n")["running"] == {"A": "a"}
    answer = advice(f"{log}a,A,2,,\na,A,2,3,0\n")
    assert (answer["running"], answer["start"], answer["waiting"]) == ({}, {}, 0)


def test_next_says_that_an_unknown_status_counts_as_done(advice):
    answer = advice("job,machine,start,end,status\na,A,0,1,XQ\n")
    assert answer["start"] == {"A": "b"}
    assert '"XQ" is no status that we know' in answer["assumed"][-1]


def test_next_follows_the_rules_on_overruns_waits_and_failing_machines(advice):
    log = "job,machine,start,end\na,A,0,\n"
    assert advice(log, "--now", "1000000")["start"] == {"B": "b"}
    assert advice(log, "--now", "0.5", "--cv", "0")["next_release"] == pytest.approx(10, 1e-5)
    assert advice(log, "--now", "3", "--max-wait", "2")["start"] == {"B": "b"}
    table = pd.DataFrame({"job": list("abcd"), "A": 1, "B": 10})
    log = "job,machine,start,end,status\na,A,0,0,failed\nb,A,1,1,failed\nc,A,2,2,failed\n"
    answer = advice(log, table=table)
    assert (answer["set_aside"], list(answer["start"])) == (["A"], ["B"])
