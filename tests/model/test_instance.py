import numpy as np
import pytest

from stochsched.errors import InputError
from stochsched.model.instance import Instance


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mean": [[1, -3]]}, "job 1, machine 0: the mean time is -3"),
        ({"mean": [[1], [0]]}, "job 0, machine 1: the mean time is 0"),
        ({"mean": [[np.nan]]}, "the mean time is nan"),
        ({"mean": [[1, np.inf], [1, np.inf]]}, "job 1: no machine can run it"),
        ({"mean": [[1, 2]], "weights": [1, 0]}, "job 1: the weight is 0"),
        ({"mean": [[1, 2]], "weights": [1]}, "1 weights for 2 jobs"),
        ({"mean": [[1], [2]], "machines": 3}, "2 rows of means for 3 machines"),
        ({"mean": [1, 2]}, "needs the number of identical machines"),
        ({"mean": [[]]}, "shape"),
        ({"mean": [["x"]]}, "array of numbers"),
        ({"mean": [[1]], "distribution": "normal"}, "no distribution"),
        ({"mean": [[1]], "cv": 2}, "exponential times have cv 1"),
        ({"mean": [[1]], "distribution": "uniform", "cv": 0.6}, "at most 0.577"),
    ],
)
def test_bad_values_are_refused_when_the_instance_is_made(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_means(**arguments)


def test_an_instance_cannot_be_changed_afterwards():
    mean = np.ones((2, 2))
    instance = Instance.from_means(mean)
    mean[0, 0] = 5
    assert instance.mean[0, 0] == 1
    for array in (instance.mean, instance.weights):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 2


def test_identical_machines_store_one_row():
    instance = Instance.from_means([[1, 2], [1, 2], [1, 2]])
    assert (instance.times.mean.shape, instance.mean.shape) == ((1, 2), (3, 2))


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1e-7, 1e9])
def test_wsept_ties_go_by_index_in_any_unit(unit):
    weights = np.array([3, 7, 1, 11, 9])
    instance = Instance.from_means(weights * unit * [1, 1, 1, 1, 0.5], weights, machines=2)
    assert instance.wsept_order.tolist() == [[4, 0, 1, 2, 3]]
