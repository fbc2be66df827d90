from itertools import product

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize

from stochsched.bounds import fluid as fluid_module
from stochsched.bounds.fluid import fluid
from stochsched.bounds.lp import lp
from stochsched.evaluation.closed_form import expected_cost
from stochsched.model.instance import Instance
from tests.support import LAWS, instances, random_share


def objective(instance, share):
    total = 0
    for i, order in enumerate(instance.per_machine(instance.wsept_order)):
        ahead = 0
        for j in order[np.isfinite(instance.mean[i, order])]:
            mu, x = instance.mean[i, j], share[i, j]
            total += (
                instance.weights[j] * x * (ahead + mu * x / 2 + mu * (1 - instance.cv2[i, j]) / 2)
            )
            ahead += mu * x
    return total


@given(instances(LAWS))
def test_it_is_the_minimum_that_another_solver_finds(instance):
    shape = instance.mean.shape
    found = minimize(
        lambda x: objective(instance, x.reshape(shape)),
        random_share(instance).ravel(),
        method="SLSQP",
        bounds=[(0, float(allowed)) for allowed in np.isfinite(instance.mean).ravel()],
        constraints={"type": "eq", "fun": lambda x: x.reshape(shape).sum(axis=0) - 1},
        options={"ftol": 1e-12, "maxiter": 500},
    )
    bound = fluid(instance)
    assert objective(instance, bound.share) == pytest.approx(found.fun, abs=1e-3)
    trivial = instance.weights @ instance.mean.min(axis=0)
    assert bound.value == pytest.approx(max(found.fun, trivial), abs=1e-3)


@given(instances(("deterministic",)))
def test_no_schedule_of_fixed_times_beats_a_bound(instance):
    choices = [np.flatnonzero(np.isfinite(column)) for column in instance.mean.T]
    best = min(expected_cost(instance, machine_of) for machine_of in product(*choices))
    assert max(fluid(instance).value, lp(instance, 0.5).value) <= best * (1 + 1e-12)


def test_a_search_that_stops_early_still_gives_a_bound(rng, monkeypatch):
    instance = Instance.from_means(rng.integers(1, 30, (5, 200)))
    converged = fluid(instance)
    monkeypatch.setattr(fluid_module, "WORK", 0)
    early = fluid(instance)
    assert early.value < converged.value < objective(instance, early.share)
