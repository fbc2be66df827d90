"""`Dispatcher.run` on threads, processes and Dask."""

import csv
import os
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

from stochsched import Dispatcher, InputError
from stochsched.jobs import run_log

JOBS = [f"j{k}" for k in range(12)]


def shop(**options):
    table = pd.DataFrame({"job": JOBS, "cpu": np.arange(1, 13) / 1000, "gpu": 0.006})
    return Dispatcher(table, **options)


def last_rows(path):
    with path.open(newline="") as file:
        return list({(row["job"], row["start"]): row for row in csv.DictReader(file)}.values())


def statuses(path):
    return Counter(row["status"] for row in last_rows(path))


@pytest.fixture
def pool():
    with ThreadPoolExecutor(4) as pool:
        yield pool


def test_process_pools_get_the_jobs_of_their_kind(tmp_path):
    queue, spawn = shop(machines="cpu=2,gpu"), get_context("spawn")
    with ProcessPoolExecutor(2, spawn) as cpu, ProcessPoolExecutor(1, spawn) as gpu:
        batch = queue.run(os.path.join, {"cpu": cpu, "gpu": gpu}, log=tmp_path / "run.csv")
    rows = last_rows(tmp_path / "run.csv")
    assert batch.results == {row["job"]: f"{row['job']}/{row['machine'][:3]}" for row in rows}
    assert sorted(batch.results) == sorted(JOBS)
    assert {row["machine"] for row in rows} == {"cpu #1", "cpu #2", "gpu"}
    assert (queue.waiting, queue.running, batch.errors) == ([], {}, {})


def test_a_worker_that_dies_loses_no_job(pool):
    class Dying(ProcessPoolExecutor):
        def submit(self, *_):
            return super().submit(os._exit, 1)

    with Dying(1, get_context("spawn")) as gpu:
        batch = shop().run(os.path.join, {"cpu": pool, "gpu": gpu}, retries=1)
    assert (batch.results, batch.errors) == ({job: f"{job}/cpu" for job in JOBS}, {})


def test_a_real_dask_cluster_runs_the_jobs_and_reports_failures(tmp_path):
    from distributed import Client, LocalCluster

    def work(job, machine):
        if job == "j3":
            raise ValueError("bad input")
        return os.getpid()

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    local |= {"worker_dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        workers = zip(["cpu", "gpu"], client.nthreads(), strict=True)
        executors = {name: client.get_executor(workers=[w], pure=False) for name, w in workers}
        batch = shop().run(work, executors, log=tmp_path / "run.csv", retries=1)
    rows = [row for row in last_rows(tmp_path / "run.csv") if row["status"] == "ok"]
    places = {(row["machine"], batch.results[row["job"]]) for row in rows}
    assert len(places) == len({process for _, process in places} - {os.getpid()}) == 2
    assert str(batch.errors["j3"]) == "bad input"
    assert statuses(tmp_path / "run.csv") == {"ok": 11, "failed": 2}


def test_a_start_is_on_disk_first_and_a_second_call_repeats_only_what_failed(pool, tmp_path):
    log, calls = tmp_path / "run.csv", Counter()

    def work(job, machine):
        calls[job] += 1
        assert [row["status"] for row in last_rows(log) if row["job"] == job][-1] == "running"
        if job == "j5" and calls[job] <= 3:
            raise RuntimeError("not yet")

    assert list(shop().run(work, pool, log=log, retries=2).errors) == ["j5"]
    before = log.read_bytes()
    assert list(shop().run(work, pool, log=log).results) == ["j5"]
    assert calls == dict.fromkeys(JOBS, 1) | {"j5": 4}
    assert log.read_bytes().startswith(before)


def test_the_jobs_of_a_broken_machine_run_elsewhere_without_retries(pool):
    tries = Counter()

    def work(job, machine):
        tries[machine] += 1
        if machine == "bad":
            raise OSError("no driver")
        threading.Event().wait(0.005)

    queue = Dispatcher([f"j{k}" for k in range(60)], machines="bad,good=2")
    batch = queue.run(work, pool)
    assert (len(batch.results), batch.errors, queue.set_aside) == (60, {}, ["bad"])
    assert tries["bad"] <= 6


def test_a_job_past_its_limit_is_given_up_and_holds_up_no_other(pool, tmp_path):
    never = threading.Event()
    try:
        batch = shop().run(
            lambda job, _: job == "j0" and never.wait(), pool, log=tmp_path / "l.csv", timeout=1
        )
    finally:
        never.set()
    assert isinstance(batch.errors["j0"], TimeoutError)
    assert statuses(tmp_path / "l.csv") == {"ok": 11, "timeout": 1}


def test_release_dates_are_waited_for_in_the_tables_unit(pool, tmp_path):
    table = pd.DataFrame({"job": ["a", "b"], "release": [0, 300], "time (ms)": [1, 1]})
    Dispatcher(table, machines=1).run(max, pool, log=tmp_path / "run.csv")
    first, second = (float(row["start"]) for row in last_rows(tmp_path / "run.csv"))
    assert second - first > 0.1


def test_an_interrupt_leaves_every_job_finished_or_waiting(pool, tmp_path):
    def interrupt(run):
        if run.status == "ok":
            raise KeyboardInterrupt

    queue, log = shop(), tmp_path / "run.csv"
    with pytest.raises(KeyboardInterrupt):
        queue.run(max, pool, log=log, progress=interrupt)
    done = [row["job"] for row in last_rows(log) if row["status"] == "ok"]
    assert sorted(done + queue.waiting) == sorted(JOBS)
    assert "running" not in statuses(log)
    assert sorted([*queue.run(max, pool, log=log).results, *done]) == sorted(JOBS)


def test_nothing_more_starts_once_the_log_cannot_be_written(pool, tmp_path, monkeypatch):
    log, ran, write = tmp_path / "run.csv", [], os.write

    def full_disk(file, data):
        if (room := 400 - os.fstat(file).st_size) <= 0:
            raise OSError(28, "No space left on device")
        return write(file, data[:room])

    with monkeypatch.context() as patch:
        patch.setattr(run_log.os, "write", full_disk)
        with pytest.raises(InputError, match=r"No space left.*Nothing more was started"):
            shop().run(lambda job, _: ran.append(job), pool, log=log)
    assert 0 < len(ran) < len(JOBS)
    assert all(f"\n{job}," in log.read_text() for job in ran)
    shop().run(lambda job, _: ran.append(job), pool, log=log)
    assert set(ran) == set(JOBS)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["cpu"], {}, 'machine "gpu" has no executor'),
        (["cpu", "gpu", "tpu"], {}, 'no machine "tpu"'),
        (["cpu", "gpu"], {"retries": -1}, "retries is -1"),
        (["cpu", "gpu"], {"timeout": "soon"}, 'the timeout is "soon"'),
        (["cpu", "gpu"], {"log": "/absent/run.csv"}, "the log cannot be written"),
    ],
)
def test_a_mistake_starts_nothing(pool, names, options, message):
    queue = shop()
    with pytest.raises(InputError, match=message):
        queue.run(pytest.fail, dict.fromkeys(names, pool), **options)
    assert queue.waiting == JOBS


@pytest.mark.parametrize("executors", [None, [ThreadPoolExecutor], {"cpu": ThreadPoolExecutor}])
def test_what_is_no_executor_is_refused(executors):
    with pytest.raises(InputError, match="is no executor"):
        shop().run(max, executors)


def test_a_running_job_is_not_taken_from_the_runner(pool):
    queue = shop()
    with pytest.raises(InputError, match="run starts and ends the jobs itself"):
        queue.run(max, pool, progress=lambda run: queue.cancel(run.job))


def test_kinds_and_sizes_reach_the_log_and_a_new_kind_is_named(pool, tmp_path):
    history = pd.DataFrame({"job": ["a", "b"], "kind": "k", "size": [1, 2], "time": [1, 2]})
    queue = Dispatcher([], history=history, machines=1)
    queue.add("c", kind="typo", size=2)
    queue.run(max, pool, log=tmp_path / "run.csv")
    assert [last_rows(tmp_path / "run.csv")[0][key] for key in ("kind", "size")] == ["typo", "2"]
    assert any('no kind "typo"' in text for text in queue.assumed)


def test_a_signal_that_does_not_wake_the_runner_stops_it_all_the_same():
    """One that reaches another thread stays pending, like one that comes just before a wait."""
    has_stopped = threading.Event()

    def work(job, machine):
        time.sleep(0.2)
        signal.pthread_kill(threading.get_ident(), signal.SIGUSR1)
        has_stopped.wait(30)

    queue = Dispatcher(["a"], machines=1)
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        try:
            with pytest.raises(KeyboardInterrupt):
                queue.run(work, pool)
        finally:
            has_stopped.set()
            signal.signal(signal.SIGUSR1, before)
    assert queue.waiting == ["a"]
