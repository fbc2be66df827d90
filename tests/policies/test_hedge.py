from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from stochsched import Instance, optimum, solve
from stochsched.evaluation.sampling import Sampling
from stochsched.model.remaining import limited_mean
from stochsched.numerics.compiled import compiled
from stochsched.planning.hedge_runs import STRETCHES, HedgePlan
from stochsched.policies.hedge import hedge
from stochsched.policies.replan import replan
from tests.support import LAWS, dated_instances, first_then_full, instances, value, within_error


def drawn(machines, jobs, delta, seed, law="two_point", unit=1):
    rng = np.random.default_rng([machines, jobs, seed])
    means, weights = rng.integers(1, 11, (machines, jobs)), rng.integers(1, 6, jobs)
    return Instance.from_means(unit * means, weights, distribution=law, cv=delta**0.5)


def planned(instance, seed=0):
    return hedge.plan(instance, rng=Sampling(seed).choices())


def variant(instance, stretch=1.0):
    return HedgePlan(instance, replan.plan(instance).first, stretch=stretch)


def test_it_moves_a_job_whose_machine_turns_out_to_be_blocked():
    risky = {1: 0.9, 21: 0.1}
    instance = Instance.from_distributions([[risky, risky], [5, 5]])
    assert (value(replan, instance), planned(instance).exact_cost()) == pytest.approx((8, 7.2))


@pytest.mark.parametrize("delta", first_then_full(4, 1, 16))
def test_on_two_point_times_it_wins_back_most_of_replans_loss(delta):
    cases = [drawn(4, 8, delta, seed) for seed in range(8)]
    least = np.array([optimum(instance).value for instance in cases])
    ours = np.array([planned(instance).exact_cost() for instance in cases]) / least - 1
    theirs = np.array([value(replan, instance) for instance in cases]) / least - 1
    assert (ours >= -1e-11).all()
    assert (ours <= theirs + 1e-11).all()
    assert ours.mean() < theirs.mean() / 2


@pytest.mark.parametrize("law", LAWS)
def test_the_limited_mean_of_its_kernel_is_that_of_each_law(law):
    cv = {"uniform": 0.3, "exponential": 1, "deterministic": 0}.get(law, 2)
    times = Instance.from_means([[2.0]], distribution=law, cv=cv).times
    t, first = np.array([1e-6, 0.5, 1.5, 2, 2.5, 11, 400]), np.zeros(1, int)
    found = [limited_mean.interpret(times.flat, 0, each) for each in [0, *t, np.inf]]
    assert found == pytest.approx([0, *times.limited(first, first, t)[:, 0], 2], rel=1e-8)


@given(instances(LAWS) | dated_instances(LAWS))
def test_each_variant_starts_every_job_once_released_and_one_at_a_time(instance):
    for stretch in STRETCHES:
        rows = variant(instance, stretch).timeline()
        assert all(instance.ready[i, j] <= start < end < np.inf for j, i, start, end in rows)
        overlaps = (
            a[2] <= b[2] < a[3] - 1e-9 for a in rows for b in rows if a != b and a[1] == b[1]
        )
        assert not any(overlaps)


@pytest.mark.parametrize("release", [None, [0, 0, 0, 1, 1, 2, 5]])
def test_its_simulation_agrees_with_its_exact_cost(release):
    instance = drawn(3, 7, 4, 0)
    plan = variant(replace(instance, given_dates=release and np.array([release], float)))
    assert within_error(plan.estimate(plan.simulate(Sampling(runs=1000))), plan.exact_cost())


def test_it_never_beats_the_optimum_for_exponential_times():
    instance = drawn(3, 7, 1, 0, "exponential")
    found = variant(instance).evaluate(Sampling(runs=1000))
    assert found.kind == "simulated"
    assert 0 < found.value + 3 * found.stderr - optimum(instance).value < 0.1 * found.value


@pytest.mark.parametrize("law", ["two_point", "lognormal"])
def test_the_unit_of_time_changes_no_decision(law):
    sampling = Sampling(runs=100)
    usual, other = (variant(drawn(4, 12, 4, 1, law, unit)) for unit in (1, 0.37))
    assert other.realised_costs(sampling) == pytest.approx(0.37 * usual.realised_costs(sampling))


def test_interpreted_it_makes_the_same_runs(monkeypatch):
    plans = [variant(drawn(2, 5, 4, 0, law)) for law in ("two_point", "gamma")]
    expected = [plan.realised_costs(Sampling(runs=3)).tolist() for plan in plans]
    monkeypatch.setattr(compiled, "runner", lambda kernel, given: kernel.interpret(*given))
    assert [plan.realised_costs(Sampling(runs=3)).tolist() for plan in plans] == expected


def test_the_pilot_meets_other_draws_than_those_that_score_it(monkeypatch):
    seeds, uniforms = [], Sampling.uniforms
    monkeypatch.setattr(
        Sampling, "uniforms", lambda self, *given: seeds.append(self.seed) or uniforms(self, *given)
    )
    planned(drawn(2, 5, 4, 0, "lognormal"), seed=7)
    assert len(seeds) == 1 + len(STRETCHES)
    assert len(set(seeds)) == 1
    assert 7 not in seeds


def test_with_many_jobs_waiting_it_runs_them_all():
    instance = drawn(3, 40, 16, 0)
    ours, theirs = (
        plan.evaluate(Sampling(runs=50)) for plan in (variant(instance), replan.plan(instance))
    )
    assert ours.value == pytest.approx(theirs.value, rel=0.1)


@pytest.mark.parametrize(
    ("size", "law", "delta", "runs"),
    [
        ((2, 5), "two_point", 1, True),
        ((2, 5), "gamma", 4, True),
        ((2, 5), "two_point", 0.25, False),
        ((2, 5), "lognormal", 16, False),
        ((2, 5), "exponential", 1, False),
        ((1, 5), "two_point", 4, False),
        ((2, 40), "two_point", 4, False),
    ],
)
def test_solve_runs_it_where_it_pays(size, law, delta, runs):
    result = solve(drawn(*size, delta, 0, law), bound="fluid", runs=10)
    assert ("hedge" in result.policies) == runs
