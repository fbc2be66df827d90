"""A program that uses what version 4 added to the API. It prints no value that a clock decides."""

import json
import runpy
from contextlib import chdir

import pandas as pd

from stochsched import Dispatcher, Instance, adaptive_policy, backtest, solve

QUICK = {"policies": "greedy", "bound": "fluid"}
MEANS = [[4, 7, 5, 2], [6, 3, 11, 9]]
WEIGHTS = [3, 1, 2, 1]
DAY_FIRST = "%d/%m/%Y %H:%M"


def without_wording(answer):
    """Sentences may be reworded, so of warnings and verdicts only the number is kept."""
    kept = {key: part for key, part in answer.items() if key not in ("assumed", "skipped", "read")}
    return kept | {key: len(kept[key]) for key in ("warnings", "verdict") if key in kept}


def shortest_first(instance, state, slowdown):
    """An idle machine takes its shortest job among those that it slows by at most that factor."""
    starts = {}
    for i in state.idle:
        free = [j for j in state.waiting if j not in starts.values()]
        fit = [j for j in free if instance.mean[i, j] <= slowdown * instance.mean[:, j].min()]
        if fit:
            starts[i] = min(fit, key=lambda j: instance.mean[i, j] / instance.weights[j])
    return starts


@adaptive_policy
def choosy(instance, state):
    """It reads no clock."""
    return shortest_first(instance, state, 1.5)


@adaptive_policy
def impatient(instance, state):
    """From time 6 on, any machine will do. So it would cost less or more if asked more often."""
    return shortest_first(instance, state, 1.5 if state.time < 6 else 10)


def score(policy):
    return {"value": policy.value, "stderr": policy.stderr, "kind": policy.kind}


def asked(runs, reads_clock=True, **times):
    """A policy's score, and each situation in which it was asked, in no matter which run."""
    seen = set()

    @adaptive_policy
    def watchful(instance, state):
        clock = [state.time, *state.elapsed[state.running >= 0]] if reads_clock else []
        seen.add(
            (
                tuple(round(float(time), 9) for time in clock),
                tuple(state.running.tolist()),
                tuple(sorted(state.waiting.tolist())),
            )
        )
        return shortest_first(instance, state, 1.5)

    instance = Instance.from_means(MEANS, WEIGHTS, **times)
    result = solve(instance, policies=watchful, runs=runs, seed=1)
    return score(result.policies["watchful"]) | {"asked": sorted(seen)}


def own_policies():
    """With two-point times, 400 runs meet every situation that can arise."""
    return {
        "two_point": asked(400, distribution="two_point", cv=1),
        "two_point_dated": asked(400, distribution="two_point", cv=1, release=[0, 0, 3, 9]),
        "exponential": asked(10),
        "exponential_without_clock": asked(10, reads_clock=False),
    }


def reading():
    calls = {
        "no_header": (
            "colons.txt",
            {
                "header": "none",
                "delimiter": ":",
                "columns": {"job": "1", "time": "2"},
                "machines": 2,
            },
        ),
        "header": ("titled.txt", {"header": 3, "delimiter": "!"}),
        "table": ("two-lists.json", {"table": "data.runs", "machines": 2}),
        "date_format": ("day-first.csv", {"date_format": DAY_FIRST}),
        "skip_bad_rows": ("bad-rows.csv", {"skip_bad_rows": True}),
    }
    found = {}
    for name, (table, options) in calls.items():
        found[name] = without_wording(solve(table, **options, **QUICK).to_dict())
        found[name]["dispatched"] = Dispatcher(table, **options).dispatch(0)
    return found


def new_policies():
    policies = ["greedy", "discounted_greedy", "slowest_machines"]
    result = solve("close-call.csv", distribution="deterministic", policies=policies, bound="fluid")
    return without_wording(result.to_dict())


def warned():
    result = solve("../v3/names.txt", history="erratic.csv", machines=2, runs=50, **QUICK)
    assert all(isinstance(sentence, str) for sentence in result.warnings)
    return {"warnings": len(result.warnings), "greedy": score(result.policies["greedy"])}


def of_version_3():
    """The parts of its program that rest on a history or on prices."""
    with chdir("../v3"):
        parts = runpy.run_path("program.py")
        history = parts["from_a_history"]()
        return {
            "history": history | {"listed": without_wording(history["listed"])},
            "hindsight": parts["in_hindsight"](),
            "backtest": without_wording(backtest(pd.read_csv("history.csv"), machines=2).to_dict()),
            "steered": parts["steered"](),
            "replayed": parts["replayed"](),
            "empty": parts["started_empty"](),
        }


def main():
    found = {
        "reading": reading(),
        "new_policies": new_policies(),
        "warned": warned(),
        "own_policies": own_policies(),
        **of_version_3(),
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
