import numpy as np
import pytest
from scipy import stats

from stochsched.learning.effects import Effects
from stochsched.learning.estimates import estimate, pooled_times
from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.learning.like_runs import age_weights
from stochsched.learning.prediction import capped_moment


def evidence(job, machine, time, limit=np.inf):
    none = np.zeros(len(job))
    log_time = np.log(np.minimum(time, limit))
    return Evidence(job, machine, log_time, time >= limit, size=none, when=none)


def every(jobs):
    return Wanted(np.arange(jobs), np.zeros(jobs), np.zeros(jobs))


def each_pair(machines, jobs, runs):
    machine, job = np.divmod(np.repeat(np.arange(machines * jobs), runs), jobs)
    return job, machine


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("limit", [0.5, 20, 1e9])
def test_a_capped_moment_is_its_integral(limit, power):
    expected = stats.norm(1, 0.8).expect(lambda y: min(np.exp(y), limit) ** power, lb=-9, ub=12)
    found = capped_moment(np.array(1.0), np.array(0.64), np.log(limit), power)
    assert found == pytest.approx(expected)


def test_a_step_has_the_moments_of_a_conditioned_normal_vector():
    rng, scale = np.random.default_rng(0), np.array([1, 2, 0.5])
    precision, average = np.array([[4.0, 0, 1]]), np.array([[1.0, 0, -2]])
    effects = Effects(precision > 0, scale, 1.5, 0.3, None)
    mean, variance = effects.draw(precision, precision * average, rng).moments(np.array([0]))
    prior, seen = 1.5 * np.outer(scale, scale) + np.diag(0.3 * scale**2), [0, 2]
    gain = prior[:, seen] @ np.linalg.inv(prior[seen][:, seen] + np.diag(1 / precision[0, seen]))
    assert mean[0] == pytest.approx(gain @ average[0, seen])
    assert variance[0] == pytest.approx(np.diag(prior - gain @ prior[seen]))


@pytest.mark.parametrize("shape", [0.5, 1, 100])
def test_with_fifty_runs_a_pair_the_estimates_are_its_own(shape):
    rng, (job, machine) = np.random.default_rng(1), each_pair(3, 8, 50)
    time = rng.gamma(shape, rng.uniform(1, 30, (3, 8))[machine, job])
    by_pair, found = time.reshape(3, 8, 50), pooled_times(job, machine, time, (3, 8))
    assert (abs(found.mean - by_pair.mean(axis=2)) < 2 * stats.sem(by_pair, axis=2)).all()


def test_pooling_beats_averages_where_machines_are_related():
    rng, (job, machine) = np.random.default_rng(2), each_pair(4, 30, 1)
    true = np.outer([1, 2, 3, 5], rng.lognormal(2, 1, 30))
    time = rng.exponential(true[machine, job])
    pooled = pooled_times(job, machine, time, (4, 30)).mean
    assert np.std(np.log(pooled / true)) < 0.8 * np.std(np.log(time.reshape(4, 30) / true))


def test_runs_that_were_cut_off_count_for_what_they_would_have_taken():
    rng, (job, machine) = np.random.default_rng(3), each_pair(1, 200, 2)
    true = rng.lognormal(2, 0.3, 200)
    time = true[job] * rng.lognormal(0, 0.7, 400)
    found = estimate(evidence(job, machine, time, limit=10), Catalogue(200, 1), every(200), 0)
    assert np.minimum(time, 10).mean() < 0.75 * time.mean()
    assert found.mean.mean() == pytest.approx(time.mean(), rel=0.2)


def test_the_scenarios_have_the_means_of_the_laws():
    rng, (job, machine) = np.random.default_rng(4), each_pair(2, 10, 8)
    runs = evidence(job, machine, (1 + job) * rng.lognormal(0, 0.4, len(job)), limit=9)
    found = estimate(runs, Catalogue(10, 2, limit=9), every(10), 0)
    assert found.mean.max() <= 9
    assert found.scenarios.mean(axis=0) == pytest.approx(found.mean, rel=0.1)


def test_the_latest_run_counts_four_times_as_much_as_the_first():
    assert age_weights(np.array([7e9, 1, 2, 2])) == pytest.approx([1, 0.25, 0.5, 0.5])
