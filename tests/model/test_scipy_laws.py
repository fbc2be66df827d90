"""Distributions of scipy.stats, against scipy's own integrals and our built-in laws."""

import numpy as np
import pytest
from scipy import integrate, stats

import stochsched as ss
from stochsched import Instance
from stochsched.model.remaining import limited_mean
from stochsched.numerics.compiled import lean

GENERAL = {
    "weibull": stats.weibull_min(0.6, scale=3),
    "shifted": stats.expon(2, 0.5),
    "pareto": stats.pareto(2.5),
    "bounded": stats.beta(0.5, 0.5, scale=4),
    "truncated": stats.truncnorm(-1, np.inf, loc=2, scale=2),
    "gap": stats.rv_histogram(([3, 0, 1], [0, 1, 5, 6]), density=False)(),
}


@lean
def in_kernel(laws, pair, t):
    return limited_mean(laws, pair, t)


def one(distribution):
    return Instance.from_distributions([[distribution]])


@pytest.mark.parametrize("given", GENERAL.values(), ids=GENERAL)
def test_its_functions_are_scipys(given):
    instance, t = one(given), given.ppf([0.1, 0.5, 0.9, 0.999])
    times, first = instance.times, np.zeros(len(t), int)
    assert instance.mean.item() == pytest.approx(given.mean())
    assert instance.cv2.item() == pytest.approx(given.var() / given.mean() ** 2)
    assert instance.survival(0, 0, [-1, 0, *t]) == pytest.approx([1, 1, *given.sf(t)], rel=1e-4)
    limited = np.array([integrate.quad(given.sf, 0, end, limit=200)[0] for end in t])
    assert [in_kernel(times.flat, 0, end) for end in t] == pytest.approx(limited, 1e-3)
    below = times.from_below.limited(first[:1], first[:1], t)[:, 0]
    assert (below <= limited * (1 + 1e-7)).all()
    assert below == pytest.approx(limited, rel=3e-3)
    end = given.support()[1]
    left = [integrate.quad(given.sf, age, end, limit=200)[0] / given.sf(age) for age in t]
    assert times.remaining(first, first, t) == pytest.approx(left, rel=1e-3)


@pytest.mark.parametrize(
    ("given", "law"),
    [
        (stats.expon(scale=3), "exponential"),
        (stats.expon, "exponential"),
        (stats.gamma(2.5, scale=3), "gamma"),
        (stats.lognorm(s=0.7, scale=3), "lognormal"),
        (stats.uniform(1, 3), "uniform"),
        (stats.uniform(0, 0.3), "uniform"),
        (stats.binom(4, 0.3, loc=1), "empirical"),
        (stats.poisson(3), "empirical"),
        (stats.geom(0.2), "empirical"),
        (stats.rv_discrete(values=([0.5, 2.5], [0.25, 0.75])), "empirical"),
        (stats.zipf(4), "scipy"),
        (stats.randint(1, 10**6), "scipy"),
    ],
)
def test_it_becomes_the_simplest_law_that_it_equals(given, law):
    instance, t = one(given), np.array([0.2, 1, 2, 2.5, 3, 7.5])
    assert instance.times.laws == (law,)
    assert instance.mean.item() == pytest.approx(given.mean(), rel=1e-12)
    assert instance.survival(0, 0, t) == pytest.approx(given.sf(t), abs=1e-12)


def test_scipys_newer_classes_serve_too():
    newer = one(3 * stats.make_distribution(stats.weibull_min)(c=2))
    t = [0.5, 2, 6]
    assert newer.survival(0, 0, t) == pytest.approx(stats.weibull_min(2, scale=3).sf(t))
    assert one(stats.Binomial(n=3, p=0.5)).finite
    assert one(stats.Uniform(a=1, b=3)).mean.item() == pytest.approx(2)


class Heavy(stats.rv_continuous):
    """Only a density, whose variance is infinite."""

    def _pdf(self, x):
        return 1.5 * x**-2.5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (stats.norm(100, 1), "can be negative"),
        (stats.Normal(mu=100), "can be negative"),
        (stats.weibull_min(2, -3, 2), "negative, down to -3"),
        (stats.poisson(3, -1), "can be negative"),
        (stats.pareto(2), "variance is not finite"),
        (stats.halfcauchy(), "variance is not finite"),
        (stats.zipf(2.5), "variance is not finite"),
        (stats.invweibull(0.45), "infinite|not finite"),
        (Heavy(a=1)(), "variance is (not )?finite|infinite"),
        (stats.weibull_min, r"lacks its parameters; .* weibull_min\(c\)"),
        (stats.weibull_min(-1), "does not allow its parameters"),
        (stats.weibull_min(1, scale=-1), "its scale is -1"),
        (stats.weibull_min([1, 2]), "its parameters are arrays"),
        (stats.bernoulli(0), "always 0"),
    ],
)
def test_what_is_no_time_is_refused(given, message):
    with pytest.raises(ss.InputError, match=f"job 0, machine 0: .*({message})"):
        one(given)


# With no ties, which the last digits of a table could break either way.
MEANS = np.array([[3.13, 1.07, 4.71, 2.29, 5.43], [2.37, 6.11, 3.59, 3.01, 1.23]])
WEIGHTS = [1, 2, 1, 3, 2]


@pytest.mark.parametrize("release", [None, [0, 0.5, 3, 1, 0]])
def test_a_weibull_of_shape_1_has_the_bounds_and_costs_of_exponential_times(release):
    times = [[stats.weibull_min(1, scale=mean) for mean in row] for row in MEANS]
    general = Instance.from_distributions(times, WEIGHTS, release=release)
    usual = Instance.from_means(MEANS, WEIGHTS, release=release)
    assert (general.times.laws, len(general.times.scipy)) == (("scipy",), 1)
    for method, near in {"lp": 1e-9, "price": 2e-3}.items():
        ours, theirs = (ss.lower_bound(each, method).value for each in (general, usual))
        assert ours == pytest.approx(theirs, rel=near)
    assert ss.lower_bound(general, "hindsight", runs=50).value < ss.optimum(usual).value
    for name in ("wsept", "replan"):
        ours, theirs = (ss.simulate(each, name, runs=30).end for each in (general, usual))
        assert ours.tolist() == pytest.approx(theirs.tolist())


def test_the_price_bound_stays_below_a_cost_that_it_all_but_reaches():
    # On one machine WSEPT is optimal, and with nearly fixed times the bound is nearly tight.
    times = [stats.beta(2, 2, loc=size, scale=0.01) for size in (1, 2, 3, 4)]
    instance = Instance.from_distributions(times, machines=1)
    cost = ss.evaluate(instance, "wsept").value
    assert 0.97 * cost < ss.lower_bound(instance, "price").value <= cost


def mixed():
    weibull, shifted, pareto, *_ = GENERAL.values()
    return Instance.from_distributions(
        [[weibull, 2, stats.expon(scale=2), pareto], [[1, 4], shifted, None, {0: 0.5, 3: 0.5}]]
    )


def test_every_policy_takes_a_mix_of_all_kinds():
    policies = ["greedy", "assign", "local_search", "wsept", "replan", "hedge", "reserve"]
    result = ss.solve(mixed(), policies=policies, runs=300)
    runs = ss.simulate(mixed(), policies, runs=600).groupby(["policy", "run"]).end.sum()
    for name, found in result.policies.items():
        assert found.value + 3 * found.stderr > result.lower_bound.value
        assert abs(runs[name].mean() - found.value) < 4 * np.hypot(runs[name].sem(), found.stderr)
    with pytest.raises(ss.InputError, match="needs exponential times"):
        ss.optimum(mixed())


def test_a_dispatcher_takes_them():
    instance = Instance.from_distributions([[GENERAL["shifted"]] * 2, [100, 100]])
    queue = ss.Dispatcher(instance)
    assert list(queue.dispatch(now=0)) == ["M1"]
    assert not queue.dispatch(now=2.2)
