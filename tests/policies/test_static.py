import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.paper_method import algorithm_2, algorithm_4
from stochsched.bounds.lp import lp
from stochsched.evaluation.closed_form import expected_cost
from stochsched.model import families
from stochsched.model.instance import Instance
from stochsched.policies.derandomized import derandomized
from stochsched.policies.greedy import greedy
from tests.support import instances, random_share


@given(instances(machines=4, jobs=12))
def test_greedy_is_algorithm_2(instance):
    assert greedy(instance).tolist() == algorithm_2(instance)


@given(instances(jobs=8), st.integers(1, 8))
def test_greedy_does_not_look_at_later_jobs(instance, known):
    first = Instance.from_means(instance.mean[:, :known], instance.weights[:known])
    assert greedy(first).tolist() == greedy(instance)[:known].tolist()


@given(instances(machines=4, jobs=8), st.booleans())
def test_derandomized_is_algorithm_4(instance, from_lp):
    share = lp(instance).share if from_lp else random_share(instance)
    assert derandomized(instance, share).tolist() == algorithm_4(instance, share)


@given(instances(machines=4, jobs=10))
def test_derandomizing_never_costs_more_than_the_random_assignment(instance):
    share = random_share(instance)
    fixed = expected_cost(instance, derandomized(instance, share))
    assert fixed <= expected_cost(instance, share) * (1 + 1e-9)


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1e-6, 7e8])
@pytest.mark.parametrize(
    ("family", "size"),
    [(families.instance2, (8, 83)), (families.instance5, (6, 18)), (families.instance6, (10, 5))],
)
def test_rounding_noise_decides_no_tie(rng, family, size, unit):
    instance = family(rng, *size)
    scaled = Instance.from_means(instance.mean * unit, instance.weights)
    assert np.array_equal(greedy(scaled), greedy(instance))
    plan = derandomized(instance, lp(instance).share)
    assert np.array_equal(derandomized(scaled, lp(scaled, unit).share), plan)
