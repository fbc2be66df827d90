import copy
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import simpy

from stochsched import Dispatcher, InputError, Instance, solve
from stochsched.cli import main
from stochsched.evaluation.sampling import drawn_times
from stochsched.model import families

TABLE = "job,weight,M1,M2\na,1,4,4\nb,3,2,\nc,1,6,3\nd,1,5,5\n"


def drive(queue, times, weights):
    """A SimPy shop that dispatches at every end and release. Gives the cost and the log."""
    env, log = simpy.Environment(), {}

    def work(machine, job):
        log[job] = [machine, env.now, None]
        yield env.timeout(times[int(machine[1:]) - 1, int(job[1:]) - 1])
        queue.finish(job, now=env.now)
        log[job][2] = env.now

    def control():
        running = []
        while queue.waiting or running:
            running += [env.process(work(*start)) for start in queue.dispatch(env.now).items()]
            later = queue.next_release
            yield env.any_of(running + ([] if later is None else [env.timeout(later - env.now)]))
            running = [process for process in running if process.is_alive]

    env.process(control())
    env.run()
    return sum(weights[int(job[1:]) - 1] * row[2] for job, row in log.items()), log


def shop(kind):
    rng = np.random.default_rng(3)
    if kind == "small":
        return families.instance4(rng, 2, 5)
    if kind == "large":
        return Instance.from_means(
            rng.uniform(1, 10, (4, 40)), rng.integers(1, 6, 40), distribution="lognormal", cv=0.8
        )
    instance = families.arrivals(rng, 3, 45, 4, "gamma", 0.5)
    busy = np.maximum(instance.given_dates, [[0], [3], [0]])
    return instance if kind == "arrivals" else replace(instance, given_dates=busy)


@pytest.mark.parametrize("kind", ["large", "arrivals", "busy at first"])
def test_simpy_gets_the_cost_of_each_run_that_toll_is_scored_on(kind):
    instance = shop(kind)
    scored = solve(instance, policies="toll", runs=10)._scored["toll"]
    plan, sampling = scored.plan, scored.sampling
    queue, draws = (
        Dispatcher(instance),
        drawn_times(instance.times, next(sampling.uniforms(instance.jobs))),
    )
    costs = [drive(copy.deepcopy(queue), times, instance.weights)[0] for times in draws]
    assert costs == pytest.approx(plan.plain_runs(sampling))


def test_simpy_reproduces_replans_exact_value(rng):
    instance = shop("small")
    queue, exact = Dispatcher(instance), solve(instance).policies["replan"]
    draws = (rng.exponential(instance.mean) for _ in range(2000))
    costs = [drive(copy.deepcopy(queue), times, instance.weights)[0] for times in draws]
    assert exact.kind == "exact"
    assert abs(np.mean(costs) - exact.value) < 3 * np.std(costs) / np.sqrt(len(costs))


@pytest.fixture
def ask(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def ask(log, *flags, table=TABLE):
        Path("jobs.csv").write_text(table)
        Path("log.csv").write_text(f"job,machine,start,end\n{log}")
        status = main(["next", "jobs.csv", "--log", "log.csv", "--json", *flags])
        out, err = capfd.readouterr()
        return json.loads(out) if status == 0 else (status, out, err)

    return ask


@pytest.mark.parametrize("kind", ["large", "arrivals"])
def test_the_log_alone_gives_the_decisions_of_a_live_dispatcher(ask, kind, rng):
    instance = shop(kind)
    rows = np.vstack([instance.weights, instance.arrival, instance.mean]).T.tolist()
    table = ",".join(["job,weight,release", *(f"M{i + 1}" for i in range(instance.machines))])
    table += "".join(f"\nJ{j + 1},{','.join(map(str, row))}" for j, row in enumerate(rows))
    Path("jobs.csv").write_text(table)
    _, log = drive(Dispatcher("jobs.csv"), rng.exponential(instance.mean), instance.weights)
    for now in sorted({start for _, start, _ in log.values()})[:30:4]:
        past = [
            f"{job},{m},{start},{end if end <= now else ''}"
            for job, (m, start, end) in log.items()
            if start < now
        ]
        started = {machine: job for job, (machine, start, _) in log.items() if start == now}
        assert ask("\n".join(past), "--now", str(now), table=table)["start"] == started


def test_the_present_is_the_logs_last_moment_and_other_choices_are_respected(ask):
    assert ask("")["start"] == {"M1": "b", "M2": "c"}
    answer = ask("a,M1,0,3\nd,M2,0,")
    assert (answer["now"], answer["running"], answer["start"]) == (3, {"M2": "d"}, {"M1": "b"})


def test_a_log_may_hold_timestamps(ask):
    table = "job,release,M1 (min)\na,2026-03-04 08:00,5\nb,2026-03-04 09:00,5"
    log = "a,M1 (min),2026-03-04 08:00,2026-03-04 08:06"
    assert [ask(log, table=table)[key] for key in ("start", "now", "next_release")] == [{}, 6, 60]
    assert ask(log, "--now", "2026-03-04 09:00", table=table)["start"] == {"M1 (min)": "b"}
    early = ask("", "--now", "2026-03-04 07:50", table=table)
    assert [early[key] for key in ("start", "now", "next_release")] == [{}, -10, 0]
    assert "give the day too" in ask("a,M1 (min),08:00,08:06", table=table)[2]


def test_the_logs_other_columns_are_said_to_be_left_out(ask):
    Path("own.csv").write_text("sep=;\njob;machine;start;end;shift\na;M1;0;3;night")
    assert 'Log: Left out: 1 column ("shift").' in ask("", "--log", "own.csv")["assumed"][-1]


def test_title_rows_above_the_logs_header_are_said_to_be_left_out(ask):
    Path("own.csv").write_text("Monday\nnight shift\njob,machine,start,end\na,M1,0,3")
    answer = ask("", "--log", "own.csv")
    assert answer["now"] == 3
    assert answer["assumed"][-1] == "Log: Left out: 2 rows above the header."


@pytest.mark.parametrize(
    ("rows", "offer"),
    [
        ("a,1\nb,2", "This reads it: stochsched next jobs.csv --machines 2"),
        ("a,1\nb,-2", "With --machines 2, next comes jobs.csv, line 3"),
    ],
)
def test_a_refusal_offers_the_command_that_was_called(ask, rows, offer):
    assert offer in ask("", table=f"job,time\n{rows}")[2]


@pytest.mark.parametrize(
    ("log", "flags", "message"),
    [
        ("z,M1,0,", [], 'line 2, column "job": jobs.csv has no job "z"'),
        ("a,M3,0,", [], 'has no machine "M3"'),
        ("a,M1,0,5\nc,M1,4,6", [], 'line 3: job "c" starts on "M1" while job "a" of line 2 runs'),
        ("a,M1,0,\nc,M1,4,", [], 'while job "a" of line 2 runs'),
        ("a,M1,3,2", [], 'line 2: job "a" ends before it starts'),
        ("a,M1,0,1\na,M2,2,", [], "has started in line 2 too"),
        ("b,M2,0,", [], 'cannot run on "M2"'),
        ("a,M1,,", [], 'line 2, column "start": the start is empty'),
        ("a,M1,0,5", ["--now", "4"], "lies after the present"),
        ("a,M1,0,5", ["--now", "soon"], '^--now: "soon" is not a number'),
        ("a,M1,0,5", ["--now", "nan"], '^--now: "nan" is no moment'),
        ("a,M1,0,x", ["--now", "y"], '^log.csv, line 2, column "end": "x".* Also --now: "y" is'),
        ("", ["--log", "absent.csv"], "absent.csv: cannot read it"),
        ("", ["--log", "jobs.csv"], "the header is missing"),
    ],
)
def test_a_log_that_cannot_be_true_gets_one_message(ask, log, flags, message):
    status, out, err = ask(log, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert re.search(message, err)


@pytest.mark.parametrize(("now", "start"), [(4.5, {}), (500, {"slow": "b"})])
def test_a_job_that_overruns_all_its_measurements_is_not_waited_for_forever(ask, now, start):
    table = "job,machine,time\na,fast,3\na,fast,4\nb,fast,1\nb,slow,20"
    assert ask("a,fast,0,", "--now", str(now), table=table)["start"] == start


def test_jobs_can_be_added_and_mistakes_lose_nothing():
    queue = Dispatcher([[4, 4], [2, 9]])
    assert queue.dispatch(now=0.0) == {"M1": "J2", "M2": "J1"}
    queue.add("z", {"M1": 4, "M2": 6}, weight=2)
    queue.add("later", 1, release=10)
    mistakes = [
        lambda: queue.finish("z", now=1),
        lambda: queue.finish("nobody", now=1),
        lambda: queue.add("z", 1),
        lambda: queue.add("y", {"M9": 1}),
        lambda: queue.add("y", {"M1": -1}),
        lambda: queue.add("y", [1, 2]),
        lambda: queue.add("y", 1, release={"M1": 3}),
        lambda: queue.finish(["J1"], now=1),
        lambda: queue.dispatch(now=10**400),
        lambda: queue.dispatch(now=-1),
    ]
    for mistake in mistakes:
        with pytest.raises(InputError):
            mistake()
    queue.finish("J2", now=3.2)
    assert (queue.dispatch(now=3.2), queue.waiting, queue.next_release) == (
        {"M1": "z"},
        ["later"],
        10,
    )
    queue.finish("J1", now=9)
    assert (queue.dispatch(9), queue.dispatch(10)) == ({}, {"M2": "later"})
