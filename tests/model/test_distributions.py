import numpy as np
import pytest
from scipy import stats

from stochsched.model.distributions import CODE
from stochsched.model.instance import Instance
from stochsched.model.times import Times

ONE = np.zeros(1, int)
SEEN = np.array([1.0, 2.0, 2.0, 7.0])
SIGMA = np.sqrt(np.log(1.25))
# Each has mean 3.
REFERENCE = {
    "exponential": (None, stats.expon(scale=3)),
    "deterministic": (None, stats.rv_discrete(values=([3], [1]))),
    "two_point": (1, stats.rv_discrete(values=([0, 6], [0.5, 0.5]))),
    "uniform": (3**-0.5 * 2 / 3, stats.uniform(1, 4)),
    "lognormal": (0.5, stats.lognorm(SIGMA, scale=3 / np.sqrt(1.25))),
    "gamma": (2, stats.gamma(0.25, scale=12)),
    "empirical": (None, stats.rv_discrete(values=([1, 2, 7], [0.25, 0.5, 0.25]))),
}


@pytest.fixture(params=REFERENCE)
def law(request):
    cv, reference = REFERENCE[request.param]
    if request.param == "empirical":
        mean, code, cv2 = (np.full((1, 1), x) for x in (3.0, CODE["empirical"], SEEN.var() / 9))
        return Times(mean, code, cv2, offsets=np.array([0, 4]), observed=SEEN), reference
    return Instance.from_means([[3]], distribution=request.param, cv=cv).times, reference


def test_mean_and_variability_match_scipy(law):
    times, reference = law
    assert (times.mean.item(), times.cv2.item()) == pytest.approx(
        (reference.mean(), reference.var() / 9)
    )


def test_survival_matches_scipy_and_counts_an_atom_on_the_grid(law):
    times, reference = law
    grid = np.arange(1, 17) / 2
    assert times.at_least(ONE, ONE, grid)[:, 0] == pytest.approx(
        reference.sf(grid - 1e-9), abs=1e-8
    )


def test_the_sampler_is_scipys_quantile_function(law, rng):
    times, reference = law
    u = rng.random((200, 1))
    assert times.quantile(ONE, ONE, u) == pytest.approx(reference.ppf(u))


@pytest.mark.parametrize("age", [0.0, 0.5, 2.0, 2.5])
def test_remaining_time_is_the_conditional_mean(law, age):
    times, reference = law
    draws = reference.ppf((np.arange(200_000) + 0.5) / 200_000)
    expected = (draws[draws > age] - age).mean()
    assert times.remaining(ONE, ONE, np.array([age])).item() == pytest.approx(expected, rel=1e-3)


def test_the_limited_mean_is_that_of_the_draws(law):
    times, reference = law
    draws, grid = reference.ppf((np.arange(200_000) + 0.5) / 200_000), np.array([0.5, 2, 4.5, 20])
    expected = np.minimum(draws, grid[:, None]).mean(axis=1)
    assert times.limited(ONE, ONE, grid)[:, 0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("cv", [0.002, 0.1, 0.7, 1.5, 30])
@pytest.mark.parametrize("passed", [1e-3, 0.3, 0.7, 0.999, 1 - 1e-9])
def test_a_gammas_remaining_time_is_that_of_scipys_tails(cv, passed):
    shape = cv**-2
    age = max(stats.gamma.ppf(passed, shape, scale=1 / shape), 1e-200)
    tails = stats.gamma.sf(age, [shape + 1, shape], scale=1 / shape)
    times = Instance.from_means([[1]], distribution="gamma", cv=cv).times
    left = times.remaining(ONE, ONE, np.array([age])).item()
    assert left == pytest.approx(tails[0] / tails[1] - age, rel=1e-6)


@pytest.mark.parametrize("age", [8.0, 1e3, 1e12])
def test_a_job_that_overruns_still_has_time_left(law, age):
    assert 0 < law[0].remaining(ONE, ONE, np.array([age])).item() < 2 * age


def test_an_atom_counts_although_the_grid_is_rounded():
    times = Instance.from_means([[0.3]], distribution="deterministic").times
    assert times.at_least(ONE, ONE, 0.1 * np.arange(1, 5))[:, 0].tolist() == [1, 1, 1, 0]


def test_laws_can_differ_by_pair():
    law = np.array([[CODE["exponential"], CODE["gamma"]]])
    times = Times(np.full((1, 2), 2.0), law, np.array([[1.0, 0.0]]))
    both = times.at_least(np.zeros(2, int), np.arange(2), np.array([2.0]))
    assert both[0] == pytest.approx([np.exp(-1), 1])
