import numpy as np
import pytest

from stochsched.errors import PolicyError
from stochsched.model.instance import Instance
from stochsched.policies.list_scheduling import list_scheduling
from stochsched.policies.wsept import wsept
from tests.support import value


@pytest.mark.parametrize(
    ("order", "cost"),
    [
        ("arrival", 2 + 5 + 6),
        ("shortest_first", 1 + 3 + 6),
        ("longest_first", 3 + 5 + 6),
        ([2, 1, 0], 11),
    ],
)
def test_one_machine_follows_the_given_order(order, cost):
    assert value(list_scheduling, Instance.from_means([[2, 3, 1]]), order=order) == cost


def test_an_order_must_name_every_job_once():
    with pytest.raises(PolicyError, match="each of 0 to 2 once"):
        value(list_scheduling, Instance.from_means([[2, 3, 1]]), order=[0, 0, 1])


def test_on_unrelated_machines_each_takes_its_own_best_job():
    instance = Instance.from_means([[1, 5, 2], [np.inf, 3, np.inf]], distribution="deterministic")
    assert value(wsept, instance) == 1 + 3 + 3
