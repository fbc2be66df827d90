"""`evaluate`, `lower_bound` and `read`."""

import copy
import inspect
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stochsched as ss
from stochsched import Instance
from stochsched.gym import SchedulingEnv, agent_policy
from tests.support import LAWS, ROOT, dated_instances, examples, instances

SMALL = Instance.from_means([[1, 2, 4], [3, np.inf, 1]], [1, 2, 3])


def test_a_schedule_runs_in_its_own_order():
    found = ss.evaluate(SMALL, [[2, 1], [0]])
    assert (found.value, found.kind, found.stderr) == (3 * 4 + 2 * 6 + 3, "exact", 0)
    assert found.schedule == [[2, 1], [0]]
    assert ss.evaluate(SMALL, [np.arange(3), []]).value == 1 + 2 * 3 + 3 * 7
    dated = Instance.from_means([[1, 2]], distribution="deterministic", release=[105, 100])
    assert ss.evaluate(dated, [[0, 1]]).value == 106 + 108


@examples(40)
@given(st.one_of(instances(LAWS), dated_instances(("deterministic", "exponential"))))
def test_the_schedule_of_a_result_has_the_results_cost(instance):
    found = ss.evaluate(instance, "local_search")
    solved = ss.solve(instance, policies="local_search", bound="price").policies["local_search"]
    for result in (found, solved):
        assert ss.evaluate(instance, result.schedule).value == pytest.approx(result.value)


def test_read_gives_what_solve_reads_with_its_names_and_notes():
    path = ROOT / "examples/jobs.csv"
    instance, solved = ss.read(path, cv=0.5), ss.solve(path, cv=0.5, policies="greedy")
    greedy = solved.policies["greedy"]
    assert instance.machine_names == list(greedy.schedule)
    assert ss.evaluate(instance, greedy.schedule).value == pytest.approx(greedy.value)
    assert ss.solve(instance, policies="greedy").policies["greedy"].schedule == greedy.schedule
    assert "taken as gamma" in repr(instance)
    assert ss.lower_bound(instance).value == solved.lower_bound.value
    with pytest.raises(ss.PolicyError, match="score it with evaluate"):
        ss.expected_cost(instance, greedy.schedule)


def test_read_takes_a_history():
    today, history = ROOT / "examples/today.csv", ROOT / "examples/runs.csv"
    solved = ss.solve(today, history=history, policies="greedy", bound="fluid")
    instance = ss.read(today, history=history)
    assert ss.evaluate(instance, "greedy").value == solved.policies["greedy"].value
    assert instance.unit == "s"


@examples(30)
@given(st.one_of(instances(), dated_instances(("two_point",), jobs=4)))
def test_each_bound_lies_below_the_optimum_and_its_shares_are_an_assignment(instance):
    best = ss.optimum(instance).value
    for method in ["auto", "lp", "price", "optimum", *["fluid"] * (not instance.dated)]:
        bound = ss.lower_bound(instance, method)
        assert bound.value <= best * (1 + 1e-9)
        assert (bound.certified, bound.confidence) == (True, None)
        if method != "optimum":
            assert bound.share.sum(axis=0) == pytest.approx(np.ones(instance.jobs))
    assert ss.lower_bound(instance).value == pytest.approx(best)
    assert ss.evaluate(instance, "assign", runs=20).kind in ("exact", "simulated")


def test_options_reach_a_bound():
    coarse, fine = (ss.lower_bound(SMALL, "lp", step=step, solver="highs") for step in (1, 0.125))
    assert (coarse.value < fine.value, fine.step) == (True, 0.125)
    assert repr(fine).endswith("by lp at step 0.125, certified>")
    drawn = ss.lower_bound(SMALL, "hindsight", runs=20, seed=1)
    assert (drawn.confidence, drawn.certified) == (0.999, False)
    assert drawn.value == ss.solve(SMALL, bound="hindsight", runs=20, seed=1).lower_bound.value


def test_options_reach_a_built_in_policy():
    instance = Instance.from_means([1, 2, 4], machines=1)
    found = ss.evaluate(instance, "list_scheduling", order="longest_first")
    assert repr(found) == "<Evaluation: list_scheduling(order=longest_first) costs 17, exact>"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.evaluate([[1, 2]], "greedy"), "takes an Instance, not list.* row a machine"),
        (lambda: ss.lower_bound(np.ones((2, 2))), "lower_bound takes an Instance"),
        (lambda: ss.simulate(np.ones((2, 2)), "greedy", runs=1), "simulate takes an Instance"),
        (lambda: ss.compare(np.ones((2, 2)), "greedy", baseline="lp"), "not ndarray"),
        (lambda: ss.read(np.ones((2, 2))), "read takes a path"),
        (lambda: ss.read("x.csv", machine=2), 'no flag "machine"'),
        (lambda: ss.evaluate(SMALL, "gredy"), "is no policy"),
        (lambda: ss.evaluate(SMALL, "optimum"), r"optimum\(instance\).policy is"),
        (lambda: ss.compare(SMALL, "greedy", baseline="optimal"), "or bound; .*optimum.*greedy"),
        (lambda: ss.policy("local_search")(anneal=5), "call its method with_options"),
        (lambda: Instance([[1, 2]], [1, 1], 1), "with Instance.from_means"),
        (lambda: Instance.from_distributions([[{1: 1}]], machines=1), "leave machines= out"),
        (lambda: ss.generate("instance4", machines=1, jobs=1, delta=4), "delta is 4.* two_point"),
        (lambda: ss.evaluate(SMALL, [0, 0, 1]), "a list of jobs for each machine"),
        (lambda: ss.evaluate(SMALL, lambda instance: [0, 0, 0]), "put @static_policy"),
        (lambda: ss.evaluate(SMALL, "greedy", theta=1), 'no option "theta"'),
        (lambda: ss.evaluate(SMALL, "local_search", anneal=-1), "anneal is -1"),
        (lambda: ss.evaluate(SMALL, "greedy", rounds="lp"), "rounds no relaxation"),
        (lambda: ss.evaluate(SMALL, "assign", rounds="optimum"), "no shares"),
        (lambda: ss.evaluate(SMALL, "wsept", runs=1), "runs is 1"),
        (lambda: ss.evaluate(SMALL, [[0, 1, 2]]), "1 list for 2 machines"),
        (lambda: ss.evaluate(SMALL, [[0, 1], []]), "lacks job 2"),
        (lambda: ss.evaluate(SMALL, [[0, 1], [2, 0]]), "job 0 twice"),
        (lambda: ss.evaluate(SMALL, [[0, 1], [-1]]), "has the job -1"),
        (lambda: ss.evaluate(SMALL, [[0], [1, 2]]), "job 1 on machine 1, where it cannot run"),
        (lambda: ss.evaluate(SMALL, {"cpu": ["J1"]}), "has the machine 'cpu'"),
        (lambda: ss.lower_bound(SMALL, "greedy"), "is no bound"),
        (lambda: ss.lower_bound(SMALL, step=1), "name that bound"),
        (lambda: ss.lower_bound(SMALL, "price", step=1), 'no option "step"'),
        (lambda: ss.lower_bound(SMALL, "lp", seed=1), 'no option "seed"'),
        (lambda: ss.lower_bound(SMALL, "lp", step=0), "positive number"),
        (lambda: ss.lower_bound(SMALL, "lp", step="fine"), "step is 'fine'"),
        (lambda: ss.lower_bound(SMALL, "lp", solver="gurobi"), "gurobi"),
        (lambda: ss.simulate(SMALL, [], runs=1), "no policy"),
        (lambda: ss.simulate(SMALL, "wsept", runs=10**9), "take fewer runs"),
        (lambda: ss.compare([], "wsept", baseline="lp"), "no instance"),
    ],
)
def test_each_fault_is_named(call, message):
    with pytest.raises(ss.InputError, match=message):
        call()


def test_a_relaxation_serves_its_own_instance_only():
    lp = ss.lower_bound(SMALL, "lp")
    assert ss.evaluate(copy.deepcopy(SMALL), "assign", rounds=lp).value >= lp.value
    with pytest.raises(ss.InputError, match="another instance"):
        ss.evaluate(Instance.from_means(np.ones((2, 3))), "assign", rounds=lp)


@pytest.mark.parametrize("unit", ["us", "ns", "m"])
def test_numpys_durations_count_in_seconds(unit):
    times = np.array([[60], [120]], "timedelta64[s]").astype(f"timedelta64[{unit}]")
    result, framed = ss.solve(times), ss.solve(pd.DataFrame({"job": ["a", "b"], "M1": times[:, 0]}))
    assert (result.policies["greedy"].value, result.unit) == (240, "s")
    assert (framed.policies["greedy"].value, framed.unit) == (240, "s")
    instance = Instance.from_means(times.T, release=times[:, 0])
    assert instance.mean.tolist() == instance.release.tolist() == [[60, 120]]


@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_is_read_only(twin):
    instance = Instance.from_distributions([[[1, 2], 3], [4, 5]], [1, 2], release=[1, 2])
    names = "mean", "cv2", "weights", "release", "arrival"
    before = [getattr(instance, name) for name in names]
    for name, values in zip(names, before, strict=True):
        assert (getattr(twin(instance), name) == values).all()
        with pytest.raises(ValueError, match="read-only"):
            getattr(twin(instance), name)[0] = 7


def test_a_result_shows_as_a_table_with_its_names_as_text():
    @ss.static_policy
    def first(instance):
        return [0, 0, 0]

    result = ss.solve(SMALL, policies={"<b>": first, "greedy": "greedy"})
    assert re.search(r"\ngreedy +\d", str(result))
    assert "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def public_functions():
    objects = [getattr(ss, name) for name in ss.__all__] + [agent_policy, SchedulingEnv]
    yield from (each for each in objects if inspect.isfunction(each))
    yield from (Instance.from_means, Instance.from_distributions, Instance.load, SMALL.save)
    yield from (SMALL.survival, ss.policy("greedy").with_options, ss.Dispatcher, SchedulingEnv)
    for kind in (ss.Dispatcher, SchedulingEnv):
        yield from (f for name, f in vars(kind).items() if inspect.isfunction(f) and name[0] != "_")


@pytest.mark.parametrize("function", [*public_functions()], ids=lambda f: f.__qualname__)
def test_help_explains_every_argument(function):
    explained = re.findall(r"^    \**(\w+): \S", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) - {"self"} <= set(explained)
