from itertools import product

import numpy as np
import pytest
from hypothesis import given

from benchmarks.paper_method import cost_of
from stochsched.errors import PolicyError
from stochsched.evaluation.closed_form import expected_cost
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.static import StaticPlan
from stochsched.model.instance import Instance
from tests.support import instances, random_share, within_error


@given(instances())
def test_theorem_1_equals_the_average_over_all_assignments(instance):
    share, total = random_share(instance), 0
    for machine_of in product(*(np.flatnonzero(column) for column in share.T)):
        cost = cost_of(instance, machine_of)
        assert expected_cost(instance, machine_of) == pytest.approx(cost)
        total += share[machine_of, range(instance.jobs)].prod() * cost
    assert expected_cost(instance, share) == pytest.approx(total)


@given(instances())
def test_the_papers_simulation_of_assign_agrees_with_theorem_1(instance):
    share = random_share(instance)
    estimate = StaticPlan(instance, share).evaluate(Sampling(runs=10_000, plain=True))
    assert (estimate.kind, estimate.runs) == ("simulated", 10_000)
    assert within_error(estimate, expected_cost(instance, share))


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ([0, 1], "job 1 is put on machine 1, where it cannot run"),
        ([[0.5, 0.5], [0.5, 0.5]], "job 1 is put on machine 1, where it cannot run"),
        ([0, 2], "machines are 0 to 1"),
        ([-1, 0], "machines are 0 to 1"),
        ([0.5, 0], "machines are 0 to 1"),
        ([[0.5, 1], [0.2, 0]], "shares of job 0"),
        ([0], "a machine for each of the 2 jobs"),
        (None, "is None"),
    ],
)
def test_an_infeasible_assignment_is_refused(assignment, message):
    with pytest.raises(PolicyError, match=message):
        expected_cost(Instance.from_means([[1, 1], [1, np.inf]]), assignment)
