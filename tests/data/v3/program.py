"""A program that uses what version 3 added to the API. It prints no value that a clock decides."""

import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from stochsched import Dispatcher, Instance, backtest, solve

QUICK = {"policies": "greedy", "bound": "fluid"}


def without_notes(answer):
    return {key: part for key, part in answer.items() if key not in ("assumed", "skipped")}


def from_a_history():
    result = solve("today.csv", history="history.csv", runs=50, seed=1, **QUICK)
    greedy = result.policies["greedy"]
    logs = [pd.read_csv("history.csv"), "older.csv"]
    listed = solve(pd.read_csv("today.csv"), history=logs, machines={"cpu": 1, "gpu": 1}, **QUICK)
    return {
        "given": result.given_the_estimates,
        "greedy": [greedy.value, greedy.low, greedy.high, greedy.makespan],
        "frame": result.to_frame()[["value", "makespan", "low", "high"]].to_dict("list"),
        "listed": without_notes(listed.to_dict()),
    }


def unfinished():
    result = solve("words.csv", timeout=60, finished="fine,good", **QUICK)
    fixed = solve("shop.csv", distribution="deterministic", policies=["first_come", "toll"])
    return {
        "words": [result.given_the_estimates, result.policies["greedy"].value],
        "fixed": {n: [p.value, p.makespan, p.makespan_stderr] for n, p in fixed.policies.items()},
        "confidence": fixed.lower_bound.confidence,
    }


def in_hindsight():
    instance = Instance.from_means([[4, 2, 6], [3, 5, 6]], distribution="gamma", cv=0.5)
    bound = solve(instance, policies="greedy", bound="hindsight", runs=50).lower_bound
    return {"method": bound.method, "confidence": bound.confidence, "value": bound.value}


def steered():
    """Each row is a moment: what starts, what then runs and waits, and which machines rest."""
    queue, rows = Dispatcher("shop.csv", max_wait=6), []

    def ask(now):
        started = queue.dispatch(now)
        rows.append([started, dict(queue.running), sorted(queue.waiting), list(queue.set_aside)])

    queue.pause("robot")
    ask(0)
    queue.resume("robot")
    ask(1)
    queue.fail(queue.running["robot"], 2)
    ask(2)
    queue.fail(queue.running["lathe"], 3, retry=False)
    queue.cancel("axle")
    ask(3)
    queue.add_machine("spare", like="lathe")
    ask(7)
    return rows


def replayed():
    queue = Dispatcher("shop.csv")
    now = queue.replay("codes-log.csv", now=4)
    return [now, list(queue.set_aside), queue.dispatch(now), sorted(queue.waiting), queue.unit]


def started_empty():
    bare = Dispatcher(machines={"cpu": 2})
    bare.add("a", {"cpu": 3})
    named = Dispatcher(["z", "y", "x"], machines=2)
    learnt = Dispatcher([], history="history.csv")
    learnt.add("fin", kind="flow", size=3000)
    learnt.add("mesh")
    assert all(isinstance(sentence, str) for sentence in [*learnt.assumed, *learnt.read])
    return [bare.dispatch(0), named.dispatch(0), learnt.dispatch(0), learnt.unit]


def on_executors():
    """The second call finds the first one's log, and tries only what failed."""

    def work(job, machine):
        if job == "bad":
            raise ValueError(job)
        return f"{job} on {machine}"

    calls = []
    for _ in range(2):
        queue, rows = Dispatcher(["good", "bad"], machines=["cpu"]), []
        with ThreadPoolExecutor(1) as pool:
            batch = queue.run(
                work, {"cpu": pool}, log="calls.csv", retries=1, timeout=600, progress=rows.append
            )
        errors = {job: repr(error) for job, error in batch.errors.items()}
        calls.append([batch.results, errors, [[row.job, row.machine, row.status] for row in rows]])
    return calls


def main():
    found = {
        "history": from_a_history(),
        "unfinished": unfinished(),
        "hindsight": in_hindsight(),
        "backtest": without_notes(backtest(pd.read_csv("history.csv"), machines=2).to_dict()),
        "steered": steered(),
        "replayed": replayed(),
        "empty": started_empty(),
        "executors": on_executors(),
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
