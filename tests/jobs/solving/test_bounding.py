"""A release date only adds to the cost, so it must not lower the bound."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stochsched import Instance, solve
from stochsched.planning.bounding import find_bounds
from tests.support import LAWS, dated_instances, instances, shown

# The price bound is found by a search, on a grid that the dates shape.
SEARCH_TOLERANCE = 0.02


def bound(instance, choice="auto"):
    return shown(find_bounds(instance, choice).best, instance)


def with_date(instance, job, date):
    dates = np.array(instance.release)
    dates[:, job % instance.jobs] += date
    return replace(instance, given_dates=dates)


@settings(max_examples=40)
@given(
    instances(LAWS, jobs=7),
    st.integers(0, 6),
    st.sampled_from([1e-6, 0.3, 5, 1000]),
    st.sampled_from(["auto", "price", "lp"]),
)
def test_a_first_date_never_lowers_the_bound(instance, job, date, choice):
    assert bound(with_date(instance, job, date), choice) >= bound(instance, choice) * (1 - 1e-4)


@settings(max_examples=40)
@given(dated_instances(LAWS), st.integers(0, 6), st.sampled_from([1e-6, 0.3, 5]))
def test_a_later_date_lowers_the_bound_by_no_more_than_its_tolerance(instance, job, date):
    tolerance = 1e-4 if instance.exponential else SEARCH_TOLERANCE
    assert bound(with_date(instance, job, date)) >= bound(instance) * (1 - tolerance)


def test_one_date_among_too_many_jobs_for_prices_keeps_the_bound(rng):
    instance = Instance.from_means(rng.uniform(1, 10, (4, 41_000)))
    result = solve(with_date(instance, 0, 1), policies="greedy_time_nowait", runs=10)
    assert result.lower_bound.method == "undated"
    assert result.lower_bound.value == pytest.approx(bound(instance))
    assert 0 < result.to_frame().gap.item() < 0.05
