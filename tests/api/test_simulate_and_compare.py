"""`simulate` and `compare` against exact costs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stochsched as ss
from stochsched import Instance
from stochsched.policies.registry import built_in
from tests.support import LAWS, dated_instances, examples, first_then_full, instances

RISKY = {1: 0.9, 21: 0.1}


def costs(instance, runs):
    weighted = runs.assign(cost=runs.end * instance.weights[runs.job])
    return weighted.groupby(["policy", "run"], sort=False).cost.sum()


def usable(instance):
    general = ["assign", "local_search", "replan", "hedge", "wsept", "first_come", "toll"]
    dated = ["greedy_time", "alpha_point"] if instance.dated else ["greedy", "derandomized"]
    return [name for name in general + dated if built_in()[name].handles(instance)]


@examples(40)
@given(st.one_of(instances(LAWS), instances(identical=True), dated_instances(LAWS)))
def test_every_run_is_feasible_and_all_policies_meet_the_same_times(instance):
    runs = ss.simulate(instance, usable(instance), runs=3)
    assert list(runs.columns) == ["policy", "run", "job", "machine", "start", "end"]
    assert len(runs) == len(usable(instance)) * 3 * instance.jobs
    assert (runs.start >= instance.release[runs.machine, runs.job]).all()
    for _, own in runs.sort_values(["start", "end"]).groupby(["policy", "run", "machine"]):
        assert (own.start.to_numpy()[1:] >= own.end.to_numpy()[:-1]).all()
    luck = (runs.end - runs.start) / instance.mean[runs.machine, runs.job]
    by_job = luck.groupby([runs.run, runs.job])
    assert (by_job.max() - by_job.min()).max() < 1e-9


@pytest.mark.parametrize(
    "instance",
    [
        ss.generate("instance4", machines=2, jobs=5, weights="uniform"),
        ss.generate("arrivals", machines=2, jobs=4, distribution="two_point", delta=4),
        Instance.from_distributions([[RISKY, RISKY], [5, 5]], release=[1e6, 1e6]),
    ],
)
def test_the_runs_average_to_the_exact_costs(instance):
    best = ss.optimum(instance)
    policies = {name: name for name in ("wsept", "replan", "local_search")} | {"best": best.policy}
    found = costs(instance, ss.simulate(instance, policies, runs=1500))
    for name, policy in policies.items():
        exact = ss.evaluate(instance, policy)
        assert exact.kind == "exact" or name == "local_search"
        assert abs(found[name].mean() - exact.value) < 4 * np.hypot(found[name].sem(), exact.stderr)
    assert ss.evaluate(instance, best.policy).value == pytest.approx(best.value)


def test_rare_times_come_as_rarely_as_they_should_and_more_runs_begin_with_the_same():
    instance = Instance.from_distributions([[{1: 0.99, 1000: 0.01}, 1]])
    many = ss.simulate(instance, [[0, 1]], runs=5000, seed=3)
    assert 25 < (many.query("job == 0").end == 1000).sum() < 80
    assert many.head(20).equals(ss.simulate(instance, [[0, 1]], runs=10, seed=3))
    assert not many.equals(ss.simulate(instance, [[0, 1]], runs=5000, seed=4))


def drawing(policy):
    """The same decisions, but simulated, since it takes a generator."""

    @ss.adaptive_policy
    def simulated(instance, state, rng):
        return policy(instance, state)

    return simulated


@ss.adaptive_policy
def shortest(instance, state):
    machine = state.idle[0]
    return {machine: min(state.waiting, key=lambda job: instance.mean[machine, job])}


@ss.adaptive_policy
def lowest(instance, state):
    return dict(zip(state.idle, state.waiting, strict=False))


@ss.adaptive_policy
def highest(instance, state):
    return dict(zip(state.idle, state.waiting[::-1], strict=False))


@pytest.mark.parametrize("trials", first_then_full(60, 400))
def test_on_one_instance_the_paired_interval_covers_its_ratio(trials):
    instance = Instance.from_means([[2, 3, 1, 2], [3, 2, 2, 4]], [1, 2, 1, 3])
    truth = ss.evaluate(instance, lowest).value / ss.evaluate(instance, highest).value
    policy, baseline = drawing(lowest), drawing(highest)
    rows = [
        ss.compare(instance, policy, baseline=baseline, runs=100, seed=k) for k in range(trials)
    ]
    covered = np.mean([row.low.item() <= truth <= row.high.item() for row in rows])
    assert abs(covered - 0.95) <= 2.6 * np.sqrt(0.95 * 0.05 / trials)


@pytest.mark.parametrize("trials", first_then_full(100, 600))
def test_across_instances_the_interval_covers_the_familys_average(trials):
    pool = [ss.generate("instance4", machines=2, jobs=4, sample=k) for k in range(200)]
    ratios = [ss.evaluate(i, "greedy").value / ss.evaluate(i, "wsept").value for i in pool]
    rng, covered = np.random.default_rng(0), 0
    for _ in range(trials):
        sample = [pool[k] for k in rng.integers(len(pool), size=15)]
        _, low, high = ss.compare(sample, "greedy", baseline="wsept").iloc[0]
        covered += low <= np.mean(ratios) <= high
    assert abs(covered / trials - 0.95) <= 2.6 * np.sqrt(0.95 * 0.05 / trials)


def test_pairing_narrows_the_interval_and_a_policy_equals_itself():
    instance = ss.generate("instance4", machines=3, jobs=12, distribution="lognormal")
    found = ss.compare(instance, ["replan", "hedge", "toll"], baseline="replan", runs=200)
    assert found.loc["replan"].tolist() == [1, 1, 1]
    alone = ss.evaluate(instance, "replan", runs=200)
    assert found.high["hedge"] - found.ratio["hedge"] < 2 * alone.stderr / alone.value


def test_instances_that_were_built_by_hand_meet_draws_of_their_own():
    instance = Instance.from_means([[1, 2, 3], [3, 2, 2]], distribution="gamma", cv=0.5)
    found = ss.compare([instance] * 2, "wsept", baseline="greedy", runs=20)
    assert (
        found.ratio.item() != ss.compare(instance, "wsept", baseline="greedy", runs=20).ratio.item()
    )


def test_a_fault_names_the_instance_and_the_policy():
    good, bad = Instance.from_means([[1], [1]]), Instance.from_means([[np.inf], [1]])
    with pytest.raises(ss.PolicyError, match=r"^instance 1: policy shortest: it starts job 0 on"):
        ss.compare([good, bad], shortest, baseline="optimum")
