import numpy as np
import pytest

from stochsched import Instance, solve
from stochsched.evaluation.adaptive import AdaptivePlan
from stochsched.evaluation.sampling import Sampling, drawn_times
from stochsched.policies.first_come import first_come
from stochsched.policies.registry import built_in

MEANS = np.array([[4, 1, 3, 2, 5], [2, 6, np.inf, 3, 1]])
WEIGHTS = [1, 2, 1, 3, 2]
DATES = [1, 3, 1, 2, 6]
CASES = {
    "unrelated": {"mean": MEANS},
    "identical": {"mean": MEANS[0], "machines": 2},
    "dated": {"mean": MEANS, "release": DATES},
}


def plans(case, **law):
    instance = Instance.from_means(weights=WEIGHTS, **CASES[case], **law)
    names = [name for name, policy in built_in().items() if policy.handles(instance)]
    return [scored.plan for scored in solve(instance, policies=names, runs=10)._scored.values()]


def in_order(state):
    starts, waiting = {}, state.waiting.tolist()
    for machine in state.idle.tolist():
        if able := [job for job in waiting if np.isfinite(MEANS[machine, job])]:
            starts[machine] = able[0]
            waiting.remove(able[0])
    return starts


@pytest.mark.parametrize("case", CASES)
def test_replays_cost_what_the_simulated_runs_do(case):
    for plan in plans(case):
        instance, sampling = plan.instance, Sampling(runs=1, plain=True)
        (times,) = drawn_times(instance.times, next(sampling.uniforms(instance.jobs)))
        for table in (times, instance.per_machine(times)):
            ends = plan.replay(table, sampling.choices())
            runs = plan.simulate(sampling)
            cost, last_end = runs.cost[0], runs.makespan[0]
            assert (instance.weights @ ends, ends.max()) == pytest.approx((cost, last_end))


def test_a_replay_of_fixed_times_is_the_run_at_the_means():
    for plan in plans("unrelated", distribution="deterministic"):
        if not plan.may_draw:
            ends = plan.replay(MEANS, np.random.default_rng(0))
            assert plan.instance.weights @ ends == pytest.approx(plan.cost_at_means())


@pytest.mark.parametrize("law", ["deterministic", "exponential", "uniform"])
def test_times_that_the_laws_rule_out_are_replayed(law):
    for plan in plans("unrelated", distribution=law):
        ends = plan.replay(np.full(MEANS.shape, 100.0), np.random.default_rng(0))
        assert 100 <= ends.min() < 110
        assert 300 <= ends.max() < 510


@pytest.mark.parametrize(
    ("case", "ends"),
    [
        ("unrelated", [4, 6, 7, 9, 12]),
        ("identical", [4, 6, 7, 9, 12]),
        ("dated", [4, 10, 7, 4, 12]),
    ],
)
def test_first_come_by_hand(case, ends):
    plan = first_come.plan(Instance.from_means(**CASES[case]))
    assert plan.replay(MEANS, np.random.default_rng(0)).tolist() == ends


def test_first_come_agrees_with_the_same_rule_in_python():
    instance = Instance.from_means(MEANS, WEIGHTS)
    ours, theirs = first_come.plan(instance), AdaptivePlan(instance, in_order)
    assert ours.exact_cost() == pytest.approx(theirs.exact_cost())
    expected = np.array(theirs.simulate(Sampling(runs=20)))
    assert np.array(ours.simulate(Sampling(runs=20))) == pytest.approx(expected)
