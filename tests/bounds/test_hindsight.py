from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from stochsched import InputError, Instance, solve
from stochsched.bounds import hindsight as module
from stochsched.bounds.bound import Draws
from stochsched.bounds.hindsight import hindsight
from stochsched.bounds.hindsight_draws import THOROUGH, _polynomials, _Scorer
from stochsched.bounds.hindsight_search import best_value, new_climb
from stochsched.bounds.optimum import optimum
from stochsched.bounds.price import best_prices, price
from stochsched.cli.output.solve_report import solve_report
from stochsched.cli.output.solve_text import solve_text
from stochsched.model.distributions import CODE
from stochsched.model.times import Times
from tests.bounds.test_price import discrete_optimum, in_unit
from tests.support import LAWS, dated_instances, examples, instances

NOISE = 1 + 1e-9


def exponential(machines, jobs, seed=0, dated=False):
    rng = np.random.default_rng(seed)
    means, weights = rng.uniform(1, 10, (machines, jobs)), rng.integers(1, 6, jobs)
    return Instance.from_means(means, weights, release=rng.uniform(0, 8, jobs) if dated else None)


def discrete(rng, machines, jobs, dated):
    """Equally likely whole times, in some a rare long one among zeros; and the optimum."""
    outcomes = [
        [np.sort(rng.integers(1, 6, 3)).tolist() for _ in range(jobs)] for _ in range(machines)
    ]
    if rng.random() < 0.5:
        outcomes = [[[0] * rng.integers(1, 12) + seen[-1:] for seen in row] for row in outcomes]
    every = [seen for row in outcomes for seen in row]
    mean = np.reshape([np.mean(seen) for seen in every], (machines, jobs))
    cv2 = np.reshape([np.var(seen) for seen in every], mean.shape) / mean**2
    offsets, observed = np.cumsum([0, *map(len, every)]), np.concatenate(every, dtype=float)
    times = Times(mean, np.full((1, 1), CODE["empirical"]), cv2, offsets=offsets, observed=observed)
    dates = rng.integers(0, 4, (1, jobs)).astype(float) if dated else None
    instance = Instance(times, rng.integers(1, 4, jobs).astype(float), machines, dates)
    return instance, discrete_optimum(outcomes, instance.weights, instance.ready)


@cache
def bound_and_optimum(seed):
    """Half have discrete times, a third release dates, and a fifth enough draws to be tuned."""
    rng, dated = np.random.default_rng(seed), seed % 3 == 0
    if seed % 2:
        instance, best = discrete(rng, rng.integers(1, 3), rng.integers(2, 5), dated)
    else:
        instance = exponential(rng.integers(1, 4), rng.integers(2, 7), seed, dated)
        best = optimum(instance).value * (1 + 1e-5 if dated else 1)
    draws = Draws(seed, 200 if seed % 5 == 0 else 40)
    return price(instance).value, hindsight(instance, draws).value, best


@pytest.mark.parametrize("cases", [15, pytest.param(240, marks=pytest.mark.full)])
def test_it_lies_between_the_price_bound_and_the_optimum(cases):
    prices, found, best = np.transpose([bound_and_optimum(seed) for seed in range(cases)])
    assert (prices <= found).all()
    assert np.count_nonzero(found > best * NOISE) <= cases // 200
    assert (found > prices * 1.005).mean() > 0.1


def on_a_fine_grid(scorer, uniforms, change):
    """L by its formula, at thousands of starts."""
    base, points = scorer.base, scorer.base.points
    spent = np.pad(np.cumsum(change[:, :-1] * np.diff(points), axis=1), ((0, 0), (1, 0)))
    least = base.outside.copy()
    for p, (i, j, time) in enumerate(
        zip(base.machine, scorer.job, scorer._times(uniforms), strict=True)
    ):
        t = np.linspace(base.ready[p], points[-1], 20_000)
        paid = np.interp(t + time, points, spent[i]) - np.interp(t, points, spent[i])
        least[j] = min(least[j], (np.interp(t, points, base.bracket[p]) + paid).min())
    return least.sum() - base.capacity * ((base.prices + change[:, :-1]) @ np.diff(points)).sum()


@examples(30)
@given(st.one_of(instances(LAWS), dated_instances(LAWS)), st.integers(0, 1000))
def test_a_draws_certificate_is_the_formula_whatever_the_prices(instance, seed):
    rng, scorer = np.random.default_rng(seed), _Scorer.of(instance, best_prices(instance))
    uniforms, climb = rng.random(instance.jobs), new_climb(scorer.base)
    change = climb.change.reshape(len(scorer.base.prices), -1)
    change[:, :-1] = rng.exponential(3, scorer.base.prices.shape) - scorer.base.prices
    found = best_value(scorer.base, scorer._times(uniforms), climb, THOROUGH[-1:])
    formula = on_a_fine_grid(scorer, uniforms, change)
    assert formula - 0.01 * scorer.base.outside.sum() <= found <= formula + 1e-9


def test_the_climb_comes_near_the_best_prices_that_an_lp_solver_finds(rng):
    instance = exponential(2, 6)
    scorer = _Scorer.of(instance, best_prices(instance))
    base, uniforms = scorer.base, rng.random(6)
    points, costs, columns = base.points, [], []
    for p, (i, j, time) in enumerate(
        zip(base.machine, scorer.job, scorer._times(uniforms), strict=True)
    ):
        for t in np.unique(np.clip([points, points - time], 0, None)):
            use = np.zeros(base.prices.shape)
            use[i] = np.diff(np.clip(points, t, t + time))
            costs.append(np.interp(t, points, base.bracket[p]) - (use * base.prices).sum())
            columns.append([*np.eye(6)[j], *use.ravel()])
    rows = np.transpose(columns)
    best = linprog(costs, rows[6:], np.tile(np.diff(points), 2), rows[:6], np.ones(6)).fun
    assert 0.99 * best <= scorer.value(uniforms) <= best * NOISE


def test_the_charges_have_mean_zero():
    nodes, weights = np.polynomial.legendre.leggauss(8)
    assert weights @ _polynomials((nodes + 1) / 2) == pytest.approx(0, abs=1e-12)


def test_it_closes_a_good_part_of_the_price_bounds_slack():
    instance = exponential(3, 9)
    floor, best = price(instance).value, optimum(instance).value
    assert floor + (best - floor) / 3 < hindsight(instance, Draws(number=400)).value < best


@pytest.mark.parametrize("number", [30, 200])
def test_neither_the_cores_nor_the_unit_change_it(number):
    instance = exponential(2, 6)
    found = {hindsight(instance, Draws(1, number, cores)).estimate for cores in (1, 2, 5)}
    assert len(found) == 1
    scaled = hindsight(in_unit(instance, 1e-6), Draws(1, number)).value
    assert scaled == pytest.approx(1e-6 * found.pop().value, rel=1e-4)


def test_jobs_of_no_time_and_far_weights_do_not_spoil_it():
    instance = Instance.from_means([[1e-30, 2, 3, 4], [5, 1e-30, 1, 9]], [1, 1e9, 1e-9, 1])
    found = hindsight(instance, Draws(number=200)).value
    assert price(instance).value <= found <= optimum(instance).value * NOISE


def test_solve_gives_its_confidence_and_never_calls_it_certified():
    instance = exponential(3, 9)
    result = solve(instance, bound="hindsight", policies="greedy", runs=100)
    assert result.to_dict()["lower_bound"].keys() == {"value", "method", "confidence"}
    assert (result.lower_bound.method, result.lower_bound.confidence) == ("hindsight", 0.999)
    assert result.lower_bound.value > price(instance).value
    for shown in (solve_text(result, None), solve_report(result)):
        assert "99.9 % confidence" in shown
        assert "certified" not in shown


@pytest.mark.parametrize(("cv", "hinted"), [(1, True), (0.1, False)])
def test_auto_leaves_it_out_and_names_it_where_the_gap_is_wide(cv, hinted):
    instance = exponential(4, 20)
    instance = Instance.from_means(instance.mean, instance.weights, distribution="gamma", cv=cv)
    result = solve(instance, policies="local_search")
    assert (result.lower_bound.method, result.lower_bound.confidence) == ("price", None)
    assert any("--bound hindsight" in sentence for sentence in result.skipped) == hinted


def test_with_release_dates_it_is_on_the_clock():
    instance = exponential(2, 6, dated=True)
    moved = replace(instance, given_dates=instance.given_dates + 1000)
    here, there = (
        solve(i, bound="hindsight", policies="wsept", runs=50) for i in (instance, moved)
    )
    assert there.lower_bound.flow_time == pytest.approx(here.lower_bound.flow_time, rel=1e-4)


def test_too_large_an_instance_is_refused_with_the_cure(monkeypatch):
    monkeypatch.setattr(module, "MAX_ENTRIES", 100)
    with pytest.raises(InputError, match="choose the price bound"):
        solve(exponential(2, 6), bound="hindsight")
