"""From the chain's draws to a law for each pair, checked on runs that were held out."""

import math
from typing import NamedTuple

import numpy as np

from stochsched.learning.chain import Chain
from stochsched.learning.evidence import Catalogue, Evidence, Wanted
from stochsched.model.distributions import CODE
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.elementary import exp, log
from stochsched.numerics.linear import dot
from stochsched.numerics.special import normal_cdf, normal_log_cdf

# Steps of the chain, times the pairs and runs in each, that take a few seconds.
WORK = 25_000_000
FEWEST_STEPS = 40
MOST_STEPS = 400
# What the runs leave open changes slowly along one chain, so several short ones are averaged.
STEPS_A_CHAIN = 100
FOLDS = 4
FEWEST_TO_HOLD_OUT = 8
MOST_HELD_OUT = 2000
# How far the model's means may be off as a whole, in logarithms, before any run is held out.
BIAS_VARIANCE = 0.15**2
# However many runs are held out, the model's form may be wrong: by this much, in logarithms.
MISFIT = 0.1
# With this many runs of a pair, they count as much as the model.
OWN_RUNS = 8


class Posterior(NamedTuple):
    """The posterior of a new log time by job and machine: mean, variance, and one row a draw.

    `time` is that of each past run, up to the limit, and estimated if it was cut off sooner.
    `slope` is by kind.
    """

    mean: Floats
    variance: Floats
    draws: Floats
    time: Floats
    slope: Floats


class Estimates(NamedTuple):
    """The mean and the squared coefficient of variation of each time, and draws of all times.

    By machine and job. Each of the `scenarios` is one way in which all times may turn out.
    """

    mean: Floats
    cv2: Floats
    scenarios: Floats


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
        mean, variance = chain.next_run(wanted)
        first += mean / steps
        second += (variance + mean**2) / steps
        log_time += chain.log_time / steps
        slope += chain.slope / steps
        draws[step] = chain.drawn_run(wanted)
    time = np.minimum(exp(log_time), catalogue.limit)
    return Posterior(first, np.maximum(second - first**2, 1e-12), draws, time, slope)


def capped_moment(mean: Floats, variance: Floats, limit: float, power: int) -> Floats:
    """E[min(P, limit)^power], for log P normal with this mean and variance."""
    whole = power * mean + power**2 * variance / 2
    if limit == np.inf:
        return exp(whole)
    spread = np.sqrt(variance)
    score = (log(limit) - mean) / spread
    below_limit = exp(whole + normal_log_cdf(score - power * spread))
    return below_limit + math.prod([limit] * power) * normal_cdf(-score)


def held_out_bias(
    runs: Evidence, real: Floats, catalogue: Catalogue, steps: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Estimate the log of real over forecast time by cross-validation. Return it and its sd.

    The estimate is shrunk towards 0, by a normal prior of variance `BIAS_VARIANCE`.
    """
    fold = rng.permutation(len(runs.job)) % max(FOLDS, len(runs.job) // MOST_HELD_OUT)
    ratios = []
    cv2 = []
    for k in range(min(FOLDS, MOST_HELD_OUT // np.count_nonzero(fold == 0) or 1)):
        held = runs.where(fold == k)
        rest = runs.where(fold != k)
        if len(runs.job) < FEWEST_TO_HOLD_OUT or rest.cut_off.all():
            return 0.0, math.sqrt(BIAS_VARIANCE)
        found = fit(rest, catalogue, Wanted(held.job, held.size, 0 * held.size), steps, rng)
        there = np.arange(len(held.job)), held.machine
        law = found.mean[there], found.variance[there], catalogue.limit
        mean = capped_moment(*law, 1)
        ratios.append(real[fold == k] / mean)
        cv2.append(np.maximum(capped_moment(*law, 2) / mean**2 - 1, 0))
    ratio = np.concatenate(ratios)
    spread = np.concatenate(cv2)
    weight = 1 / (1 + spread) / np.sum(1 / (1 + spread))
    average = dot(weight, ratio)
    # Long times are rare, so a sample without them shows too small an error of its own.
    error = max(dot(weight**2, (ratio / average - 1) ** 2), dot(weight**2, spread))
    shrinkage = BIAS_VARIANCE / (BIAS_VARIANCE + error)
    return shrinkage * float(log(average)), float(np.sqrt(shrinkage * error))


class OwnRuns:
    """A pair's own runs, brought to today's size. The more there are, the more they count."""

    def __init__(
        self, runs: Evidence, found: Posterior, catalogue: Catalogue, wanted: Wanted
    ) -> None:
        machines = catalogue.machines
        pair = runs.job * machines + runs.machine
        pairs = catalogue.jobs * machines
        order = pair.argsort(kind="stable")
        by_size = found.slope[catalogue.kind_of(runs.job)] * runs.size
        times = found.time * exp(-by_size)
        self.times = times[order]
        self.reach = runs.weight[order].cumsum()
        self.scale = exp(found.slope[catalogue.kind_of(wanted.job)] * wanted.size)[:, None]
        asked = wanted.job[:, None] * machines + np.arange(machines)
        total = np.bincount(pair, runs.weight, pairs)
        self.total = total[asked]
        self.before = (total.cumsum() - total)[asked]
        number = np.bincount(pair, minlength=pairs)[asked] * (wanted.beyond == 0)[:, None]
        self.share = number**2 / (number**2 + OWN_RUNS**2)
        self.moments = []
        for power in (1, 2):
            summed = np.bincount(pair, runs.weight * times**power, pairs)[asked]
            self.moments.append(self.scale**power * summed / np.maximum(self.total, 1e-300))

    def mix_into(self, scenario: Floats, rng: np.random.Generator) -> None:
        """Replace each time, with the probability `share`, by one of its pair's own runs."""
        own = rng.random(scenario.shape) < self.share
        point = self.before[own] + self.total[own] * rng.random(np.count_nonzero(own))
        run = np.minimum(self.reach.searchsorted(point), len(self.reach) - 1)
        scenario[own] = self.times[run] * np.broadcast_to(self.scale, own.shape)[own]


def estimate(runs: Evidence, catalogue: Catalogue, wanted: Wanted, seed: int) -> Estimates:
    """Estimate the distribution of each wanted job's time on each machine.

    A time is one of the pair's own runs, or else lognormal and capped at the limit.
    """
    rng = np.random.default_rng([seed, 3])
    limit = catalogue.limit
    work = max(catalogue.jobs, len(wanted.job)) * catalogue.machines + len(runs.job)
    steps = int(np.clip(WORK // work, FEWEST_STEPS, MOST_STEPS))
    found = fit(runs, catalogue, wanted, steps, rng)
    fewer = max(steps // 8, FEWEST_STEPS // 2)
    bias, bias_sd = held_out_bias(runs, found.time, catalogue, fewer, rng)
    own = OwnRuns(runs, found, catalogue, wanted)
    mean, square = (
        own.share * own.moments[power - 1]
        + (1 - own.share) * capped_moment(found.mean + bias, found.variance, limit, power)
        for power in (1, 2)
    )
    scenarios = found.draws
    bias_sd = math.hypot(bias_sd, MISFIT)
    highest = np.minimum(log(limit), 69)
    for scenario in scenarios:
        scenario[:] = exp(np.clip(scenario + rng.normal(bias, bias_sd), -69, highest))
        own.mix_into(scenario, rng)
    return Estimates(mean.T, np.maximum(square / mean**2 - 1, 0).T, scenarios.transpose(0, 2, 1))


def as_times(mean: Floats, cv2: Floats) -> Times:
    """Return lognormal times with these means and squared coefficients of variation."""
    return Times(np.ascontiguousarray(mean), np.full((1, 1), CODE["lognormal"]), cv2.copy("C"))


def pooled_times(job: Ints, machine: Ints, time: Floats, shape: tuple[int, int]) -> Times:
    """Estimate times from finished runs without kinds, sizes or dates.

    `shape` is the number of machines and of jobs.
    """
    machines, jobs = shape
    none = np.zeros(len(job))
    runs = Evidence(job, machine, log(time), none > 0, none, none + 1)
    wanted = Wanted(np.arange(jobs), np.zeros(jobs), np.zeros(jobs))
    found = estimate(runs, Catalogue(jobs, machines), wanted, seed=0)
    return as_times(found.mean, found.cv2)
