"""Variants of policies, closures, partials, and bounds of one's own."""

import pickle
import subprocess
import sys
from functools import partial

import pytest

import stochsched as ss
from stochsched import Instance
from stochsched.planning import annealing

TWO = Instance.from_means([[1, 2], [3, 4]])


def all_on(instance, machine=0):
    return [machine] * instance.jobs


@ss.static_policy
def placed(instance, machine=0, other=None):
    return all_on(instance, machine)


def factory(machine):
    @ss.static_policy
    def closed(instance):
        return all_on(instance, machine)

    return closed


class Callable:
    def __call__(self, instance):
        return [1, 0]


def values(policies):
    solved = ss.solve(TWO, policies=policies)
    compared = ss.compare(TWO, policies, baseline=[[0, 1], []])
    assert list(compared.index) == list(solved.policies)
    assert list(ss.simulate(TWO, policies, runs=1).policy.unique()) == list(solved.policies)
    assert (4 * compared.ratio).tolist() == [each.value for each in solved.policies.values()]
    return {name: each.value for name, each in solved.policies.items()}


def test_a_variant_shows_its_options_and_leaves_the_policy_as_it_was():
    second = placed.with_options(machine=1)
    assert values([placed, second, placed]) == {"placed": 4, "placed(machine=1)": 10}
    assert second.with_options(other="a", machine=0).name == "placed(machine=0, other=a)"
    assert (second(TWO), second(TWO, machine=0)) == ([1, 1], [0, 0])
    assert ss.evaluate(TWO, second, machine=0).value == 4


def test_closures_partials_and_objects_are_all_scored():
    assert values([factory(0), factory(1)]) == {"closed(machine=0)": 4, "closed(machine=1)": 10}
    assert values([factory(0), factory(0)]) == {"closed": 4, "closed #2": 4}
    assert values([partial(placed, machine=1)]) == {"placed(machine=1)": 10}
    assert values([ss.static_policy(partial(all_on, machine=1))]) == {"all_on(machine=1)": 10}
    assert values([ss.static_policy(Callable()), [[], [1, 0]]]) == {"Callable": 5, "schedule": 11}
    assert values({"a": factory(1), "b": "greedy"}) == {"a": 10, "b": 4}


def test_a_fault_in_a_partial_names_its_line():
    with pytest.raises(ss.PolicyError, match=r"ZeroDivisionError at test_variants.py, line \d"):
        ss.evaluate(TWO, ss.static_policy(partial(lambda instance, by: 1 / by, by=0)))


@pytest.mark.parametrize(
    "policy",
    [
        placed.with_options(machine=1),
        ss.static_policy(partial(all_on, machine=1)),
        ss.policy("local_search").with_options(anneal=5),
    ],
)
def test_a_variant_can_go_to_a_pool(policy):
    copied = pickle.loads(pickle.dumps(policy))
    assert ss.evaluate(TWO, copied) == ss.evaluate(TWO, policy)


def test_a_variants_option_replaces_the_effort_of_solve(monkeypatch):
    trials = []
    monkeypatch.setattr(annealing, "anneal", lambda layout, count: trials.append(count))
    variants = [ss.policy(name).with_options(anneal=7) for name in ("local_search", "replan")]
    ss.solve(TWO, policies=[*variants, "local_search"])
    assert trials == [7, 2000 * 2**2, 7]


OWN = """
from stochsched import custom_bound


@custom_bound
def alone(instance, times=1):
    return times * instance.weights @ (instance.release + instance.mean).min(axis=0)
"""


@pytest.fixture
def alone():
    exec(OWN, names := {})
    return names["alone"]


def test_an_own_bound_serves_wherever_a_bound_does_and_is_never_certified(alone):
    late = Instance.from_means([[1, 2], [3, 4]], release=[100, 100])
    bound = ss.lower_bound(late, alone)
    assert (bound.value, bound.method, bound.certified, bound.share) == (203, "alone", False, None)
    assert ss.lower_bound(TWO, alone, times=0.5).value == 1.5
    result = ss.solve(late, bound=alone)
    assert result.to_dict()["lower_bound"] == {
        "value": 203,
        "method": "alone",
        "flow_time": 3,
        "own": True,
    }
    assert "not certified" in str(result)
    compared = ss.compare(TWO, ["greedy", alone, "price"], baseline="optimum")
    assert compared.ratio["alone"] == pytest.approx(3 / ss.optimum(TWO).value)
    assert compared.note.tolist() == ["", "your own bound, not certified", ""]
    assert ss.compare(TWO, "greedy", baseline=alone).ratio.item() == 4 / 3


def test_an_own_bound_above_an_exact_cost_stops_the_work(alone):
    tight, high = (alone.with_options(times=4 / 3 * more) for more in (1, 1 + 1e-6))
    assert ss.solve(TWO, bound=tight, policies="greedy").policies["greedy"].gap == pytest.approx(0)
    message = r"your bound alone\(times=1.33.* but (greedy|optimum) costs exactly 4; so it is no"
    for call in [
        lambda: ss.solve(TWO, bound=high, policies="greedy"),
        lambda: ss.compare(TWO, "greedy", baseline=high),
        lambda: ss.compare(TWO, high, baseline="optimum"),
    ]:
        with pytest.raises(ss.InputError, match=message):
            call()


def test_so_does_one_far_above_a_simulated_cost():
    instance = ss.generate("instance4", machines=2, jobs=5, distribution="gamma", delta=2)
    cost = ss.evaluate(instance, "wsept", runs=200)
    near, far = (ss.custom_bound(lambda _, k=k: cost.value + k * cost.stderr) for k in (3, 10))
    assert ss.compare(instance, "wsept", baseline=near, runs=200).ratio.item() < 1
    with pytest.raises(ss.InputError, match=r"but wsept costs \S+ ± \S+; so it is no lower"):
        ss.compare(instance, "wsept", baseline=far, runs=200)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda instance: None, "it returned None; return a positive number"),
        (lambda instance: float("nan"), "it returned nan"),
        (lambda instance: 0, "it returned 0"),
        (lambda instance: instance.mean[9], "IndexError at test_variants.py, line"),
    ],
)
def test_a_fault_of_an_own_bound_is_named(function, message):
    with pytest.raises(ss.InputError, match=f"your bound <lambda>: .*{message}"):
        ss.lower_bound(TWO, ss.custom_bound(function))


def test_bounds_and_policies_are_not_taken_for_each_other(alone):
    with pytest.raises(ss.InputError, match="alone is a bound, not a policy"):
        ss.evaluate(TWO, alone)
    with pytest.raises(ss.InputError, match=r"all_on is no bound; .* @custom_bound"):
        ss.solve(TWO, bound=all_on)


def command(*arguments, cwd):
    call = [sys.executable, "-m", "stochsched", *arguments]
    return subprocess.check_output(call, cwd=cwd, text=True, timeout=300)


def test_the_command_takes_an_own_bound_and_a_saved_instance(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    TWO.save(tmp_path / "two.json")
    flags = "--bound", "own.py:alone", "--policy", "greedy", "--report", "r.html"
    text = command("solve", "two.json", *flags, cwd=tmp_path)
    assert "from your own bound alone, which is not proven" in text
    assert "certified" not in text + (page := (tmp_path / "r.html").read_text())
    assert "If your bound holds" in page
