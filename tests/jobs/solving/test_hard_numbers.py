"""The answer is right, or the refusal is clear."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochsched import Instance, solve
from stochsched.bounds.lp import lp
from stochsched.bounds.optimum import optimum
from stochsched.errors import SolverError, TooLargeError
from tests.bounds.test_optimum import plain_optimum
from tests.support import LAWS

wide = st.tuples(st.integers(1, 3), st.integers(1, 5)).flatmap(
    lambda size: st.lists(
        st.lists(
            st.sampled_from([1e-6, 3e-6, 1e-2, 1, 7, 1e4, 1e10]), min_size=size[1], max_size=size[1]
        ),
        min_size=size[0],
        max_size=size[0],
    )
)


def exact_cost(mean, machine_of):
    """In rational arithmetic, at unit weights."""
    queues = [
        sorted(Fraction(mu) for mu, at in zip(row, machine_of, strict=True) if at == i)
        for i, row in enumerate(mean)
    ]
    return sum(mu * (len(queue) - k) for queue in queues for k, mu in enumerate(queue))


@given(wide, st.sampled_from(LAWS))
def test_means_from_a_millionth_to_ten_billion(mean, law):
    result = solve(
        np.transpose(mean), distribution=law, policies=["greedy", "derandomized", "local_search"]
    )
    jobs = range(len(mean[0]))
    best = min(exact_cost(mean, plan) for plan in product(range(len(mean)), repeat=len(jobs)))
    assert 0 < result.lower_bound.value <= best * (1 + 1e-12)
    for policy in result.policies.values():
        machine = {job: i for i, queue in enumerate(policy.schedule.values()) for job in queue}
        cost = exact_cost(mean, [machine[f"J{j + 1}"] for j in jobs])
        assert policy.value == pytest.approx(float(cost), rel=1e-12)
    assert result.policies["local_search"].value == pytest.approx(float(best), rel=1e-6)


@given(wide, st.sampled_from([1e-6, 1, 1e9]))
def test_the_lp_on_such_means_is_a_bound_or_says_why_not(solver, mean, step):
    instance = Instance.from_means(mean)
    best = plain_optimum(instance)
    assert optimum(instance).value == pytest.approx(best, rel=1e-12)
    try:
        bound = lp(instance, step, solver, max_work=2e4)
    except (TooLargeError, SolverError) as error:
        assert any(cure in str(error) for cure in ("larger step", "--bound lp", "other solver"))  # noqa: PT017
    else:
        assert instance.mean.min(axis=0).sum() * (1 - 1e-9) <= bound.value <= best * (1 + 1e-12)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("means", "cost"),
    [
        pytest.param([[5]], 5, id="one job, one machine"),
        pytest.param([[5, 2, 9]], 2, id="one job"),
        pytest.param([[3], [1], [2]], 1 + 3 + 6, id="one machine"),
        pytest.param([[2] * 40, [3] * 40], 5, id="more machines than jobs"),
        pytest.param([[1] * 3] * 9, 3 * (1 + 2 + 3), id="all ties"),
    ],
)
def test_degenerate_shapes(means, cost, law):
    result = solve(np.array(means), distribution=law)
    assert result.policies[result.best_static].value == cost
    for policy in result.policies.values():
        assert result.lower_bound.value <= policy.value * (1 + 1e-12) + 5 * policy.stderr
