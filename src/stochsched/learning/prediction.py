"""From past runs to a distribution for each wanted pair: the model's, kept near the evidence."""

from typing import NamedTuple

import numpy as np

from stochsched.learning.chain import Chain
from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.learning.like_runs import Distributions, mix_in_like_runs
from stochsched.numerics.arrays import Floats
from stochsched.numerics.elementary import exp, log
from stochsched.numerics.special import normal_cdf, normal_log_cdf

# Steps of the chain, times the pairs and runs in each, that take a few seconds.
WORK = 25_000_000
FEWEST_STEPS, MOST_STEPS = 40, 400
# What the runs leave open changes slowly along one chain, so several short ones are averaged.
STEPS_A_CHAIN = 100
# The ceiling is this many times what the runs show, and more by so many over their number.
HEADROOM, HEADROOM_OF_FEW = 2, 10
# Scenarios have single precision, and hold logarithms up to this.
MOST_LOG = 69


class Posterior(NamedTuple):
    """The posterior of a new log time by job and machine: mean, variance, and one row a draw.

    `log_time` is that of each past run, estimated if it was cut off. `slope` is by kind.
    """

    mean: Floats
    variance: Floats
    draws: Floats
    log_time: Floats
    slope: Floats


def steps_for(runs: Evidence, catalogue: Catalogue, wanted: int) -> int:
    """Return how many steps of the chain take a few seconds, with so many jobs `wanted`."""
    work = max(catalogue.jobs, wanted) * catalogue.machines + len(runs.job)
    return int(np.clip(WORK // work, FEWEST_STEPS, MOST_STEPS))


def predict(
    runs: Evidence, catalogue: Catalogue, wanted: Wanted, steps: int, rng: np.random.Generator
) -> Distributions:
    """Return the distribution of each wanted job's time on each machine, with `steps` scenarios.

    A time is that of a like run, or else lognormal up to a ceiling.
    """
    model = fit(runs, catalogue, wanted, steps, rng)
    runs = runs._replace(log_time=model.log_time)
    ceiling = log_ceiling(runs, catalogue, wanted, model)
    mean, square = (capped_moment(model.mean, model.variance, ceiling, k) for k in (1, 2))
    for draw in model.draws:
        draw[:] = exp(np.clip(np.minimum(draw, ceiling), -MOST_LOG, MOST_LOG))
    found = Distributions(mean, square, model.draws)
    mix_in_like_runs(found, runs, model.slope, catalogue, wanted, rng)
    return found


def fit(
    runs: Evidence, catalogue: Catalogue, wanted: Wanted, steps: int, rng: np.random.Generator
) -> Posterior:
    """Run the Gibbs sampler, in chains with a burn-in each, and summarise `steps` draws."""
    shape = len(wanted.job), catalogue.machines
    first = np.zeros(shape)
    second = np.zeros(shape)
    draws = np.empty((steps, *shape), np.float32)
    log_time = np.zeros(len(runs.job))
    slope = np.zeros(catalogue.kinds)
    for step in range(steps):
        if step % STEPS_A_CHAIN == 0:
            chain = Chain(runs, catalogue, rng)
            for _ in range(min(steps, STEPS_A_CHAIN) * 3 // 4):
                chain.step()
        chain.step()
        mean, variance, draws[step] = chain.next_run(wanted)
        first += mean
        second += variance + mean * mean
        log_time += chain.log_time
        slope += chain.slope
    first, second, log_time, slope = (total / steps for total in (first, second, log_time, slope))
    return Posterior(first, np.maximum(second - first**2, 1e-12), draws, log_time, slope)


def log_ceiling(runs: Evidence, catalogue: Catalogue, wanted: Wanted, model: Posterior) -> Floats:
    """Return the log of the longest time that the model may give, by job and machine.

    A wide lognormal has its mean in a tail that no run has shown. So the tail ends a little above
    the log's longest run, or above the model's median.
    """
    shown = runs.log_time.max() + np.maximum(wanted.beyond, 0)
    headroom = log(HEADROOM + HEADROOM_OF_FEW / len(runs.job))
    return np.minimum(np.maximum(shown[:, None], model.mean) + headroom, log(catalogue.limit))


def capped_moment(mean: Floats, variance: Floats, log_cap: Floats, power: int) -> Floats:
    """Return E[min(P, cap)^power], for log P normal with this mean and variance."""
    spread = np.sqrt(variance)
    score = (log_cap - mean) / spread
    whole = power * mean + power**2 * variance / 2
    below_cap = exp(whole + normal_log_cdf(score - power * spread))
    return below_cap + exp(power * log_cap) * normal_cdf(-score)
