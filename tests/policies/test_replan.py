import numpy as np
import pytest
from hypothesis import given

from stochsched.evaluation.closed_form import expected_cost
from stochsched.evaluation.sampling import Sampling
from stochsched.model import families
from stochsched.model.instance import Instance
from stochsched.policies.greedy import greedy
from stochsched.policies.local_search import local_search
from stochsched.policies.replan import replan
from stochsched.policies.wsept import wsept
from tests.support import LAWS, examples, instances, within_error


@examples(100)
@given(instances(LAWS, machines=4, jobs=9))
def test_it_is_no_worse_than_the_plan_that_it_begins_with(instance):
    found = replan.plan(instance, start=lambda: greedy.plan(instance)).evaluate(Sampling(runs=200))
    assert found.value <= expected_cost(instance, greedy(instance)) * (1 + 1e-7) + 3 * found.stderr


@pytest.mark.parametrize("cv", [0.01, 0.05, 0.3, 1])
@pytest.mark.parametrize("size", [(4, 20), (10, 100)])
def test_it_does_not_lose_to_the_best_static_plan_with_little_variability(rng, size, cv):
    means, weights = rng.uniform(1, 10, size), rng.integers(1, 6, size[1])
    instance = Instance.from_means(means, weights, distribution="lognormal", cv=cv)
    static = local_search.plan(instance, anneal=1_000_000)
    found = replan.plan(instance, start=lambda: static).evaluate(Sampling(runs=100))
    assert found.value <= expected_cost(instance, static.machines()) + 3 * found.stderr


def test_its_chain_its_estimator_and_plain_runs_agree(rng):
    plan = replan.plan(families.instance4(rng, 3, 9))
    exact, runs = plan.evaluate(Sampling()), plan.simulate(Sampling(runs=20_000))
    assert exact.kind == "exact"
    assert within_error(plan.estimate(runs), exact.value)
    assert abs(runs.cost.mean() - exact.value) < 4 * runs.cost.std() / np.sqrt(20_000)


@pytest.mark.parametrize("law", LAWS[2:])
def test_what_the_estimator_takes_out_has_mean_zero(rng, law):
    means = rng.uniform(1, 10, (4, 40))
    instance = Instance.from_means(means, distribution=law, cv=None if law == "uniform" else 1.2)
    runs = replan.plan(instance).simulate(Sampling(runs=3000, plain=True))
    for part in (runs.cost - runs.smooth, runs.control):
        assert abs(part.mean()) < 4 * part.std() / np.sqrt(3000)


@pytest.mark.parametrize("law", ["lognormal", "two_point"])
def test_it_gets_the_draws_of_every_other_policy(law):
    # On one machine both run the jobs in WSEPT order.
    instance = Instance.from_means([range(1, 31)], distribution=law, cv=[np.linspace(1, 2, 30)])
    ours, theirs = (p.plan(instance).plain_runs(Sampling(runs=50)) for p in (replan, wsept))
    assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("cv", [0.5, 5])
def test_the_number_of_cores_changes_nothing(rng, cv):
    plan = replan.plan(
        Instance.from_means(rng.uniform(1, 10, (10, 60)), distribution="gamma", cv=cv)
    )
    assert len({plan.evaluate(Sampling(runs=200, cores=cores)) for cores in (1, 2, 7)}) == 1
