"""The expected ratios come from a separate implementation."""

import numpy as np
import pytest

from stochsched.errors import InputError
from stochsched.model import families
from stochsched.policies.greedy import greedy
from stochsched.policies.last_machine import last_machine
from stochsched.policies.list_scheduling import list_scheduling
from stochsched.policies.wsept import wsept
from tests.support import value


def test_instance1_has_one_mean_a_job_and_instance4_one_a_pair(rng):
    assert families.instance1(rng, 3, 500).identical
    means = families.instance4(rng, 3, 500).mean
    assert set(means.ravel()) == set(range(1, 11))
    assert (means[0] != means[1]).mean() == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize(
    ("machines", "jobs", "ratios"), [(3, 7, (1.1190, 1.2440)), (13, 525, (1.2259, 1.2355))]
)
def test_instance2_gives_the_known_ratios(rng, machines, jobs, ratios):
    instance = families.instance2(rng, machines, jobs)
    best = value(list_scheduling, instance, order="longest_first")
    found = [value(policy, instance) / best for policy in (wsept, greedy)]
    assert found == pytest.approx(ratios, abs=5e-5)


@pytest.mark.parametrize(("machines", "jobs"), [(4, 9), (3, 8), (3, 1), (1, 5)])
def test_instance2_refuses_sizes_that_it_cannot_have(rng, machines, jobs):
    with pytest.raises(InputError, match="instance2 needs"):
        families.instance2(rng, machines, jobs)


@pytest.mark.parametrize(("jobs", "delta", "ratio"), [(20, 1, 1.275), (100, 16, 4.722)])
def test_instance3_gives_the_known_ratios(rng, jobs, delta, ratio):
    instance = families.instance3(rng, jobs, delta)
    assert value(greedy, instance) / value(wsept, instance) == pytest.approx(ratio, abs=5e-4)
    job = np.zeros(1, int)
    ends = instance.times.quantile(job, job, np.array([[0], [0.999]]))
    assert ends[:, 0] == pytest.approx([1, 1e10 + 1], rel=1e-12)


@pytest.mark.parametrize(("machines", "jobs", "cost"), [(2, 3, 24), (2, 4, 40), (10, 30, 420)])
def test_greedy_leaves_half_of_the_machines_idle_on_instance5(rng, machines, jobs, cost):
    assert value(greedy, families.instance5(rng, machines, jobs)) == cost


@pytest.mark.parametrize("k", [5, 30])
def test_greedy_on_instance6_follows_its_formula(rng, k):
    assert value(greedy, families.instance6(rng, 6, k)) / (6 * k) == pytest.approx(1.5 - 0.5 / k)


@pytest.mark.parametrize(("levels", "costs"), [(2, (11, 6)), (3, (155, 66)), (4, (760, 300))])
def test_greedy_passes_two_on_the_nested_family(rng, levels, costs):
    instance = families.nested(rng, levels)
    assert (value(greedy, instance), value(last_machine, instance)) == costs
