"""Importance sampling: drawing rare long times more often, with run weights that undo the bias.

A run is plain, or sends about one or about three jobs into their upper tails. Its weight is the
plain density over that of this mixture, so it is never above 3.
"""

import numpy as np

from stochsched.model.instance import Instance
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints

# The chances of the tails. The last is below that of any two-point time that is allowed.
TAILS = 4.0 ** -np.arange(1, 22)
JOBS_IN_TAILS = np.array([0, 1, 3])
# A job is favoured by how far its stake passes so many times the median. All jobs share this part
# of the favour evenly.
OUTSTANDING, EVEN = 4, 0.25
_BODY = (np.arange(64) + 0.5) / 64


class RareTimes:
    """The jobs that have rare long times, and how to draw those more often.

    `mix[k]` holds the chances with which job `jobs[k]` chooses among the `TAILS`. They go by what
    each tail adds to its mean. `share[k]` is its part of the draws from tails.
    """

    def __init__(self, instance: Instance) -> None:
        times = instance.times
        count = times.mean.shape[1]
        mix = np.zeros((count, len(TAILS)))
        if times.laws not in (("exponential",), ("deterministic",)):
            spread = np.where(np.isfinite(times.mean), times.cv2, -1)
            job = np.arange(1 if times.alike else count)
            for machine in (times.mean.argmin(axis=0), spread.argmax(axis=0)):
                mix += _tails(times, machine[job], job)
        self.jobs = np.flatnonzero(mix.any(axis=1))
        self.mix = mix[self.jobs] / mix[self.jobs].sum(axis=1, keepdims=True)
        self.share = _shares(instance, self.jobs) if len(self.jobs) else np.zeros(0)

    def favour(self, u: Floats, rng: np.random.Generator) -> Floats:
        """Move some uniform numbers into their tails, in place. Return each run's weight.

        `u` has one row a run, and one column a job.
        """
        count = len(self.jobs)
        if not count:
            return np.ones(len(u))
        rates = np.minimum(JOBS_IN_TAILS[:, None] * self.share, 0.6)
        # Drawn run by run, so that the size of a block changes nothing.
        draws = rng.random((len(u), 2 * count + 1))
        rate_of_run = rates[(3 * draws[:, -1]).astype(int)]
        run, k = np.nonzero(draws[:, :count] < rate_of_run)
        tail = (self.mix[k].cumsum(axis=1)[:, :-1] < draws[run, count + k, None]).sum(axis=1)
        u[run, self.jobs[k]] = 1 - np.maximum(TAILS[tail] * (1 - u[run, self.jobs[k]]), 2.0**-50)
        within = np.searchsorted(-TAILS, u[:, self.jobs] - 1, "right")
        density = np.pad((self.mix / TAILS).cumsum(axis=1), ((0, 0), (1, 0)))
        favoured = density[np.arange(count), within]
        logs = [np.log1p(rate * (favoured - 1)).sum(axis=1) for rate in rates]
        return len(rates) * np.exp(-np.logaddexp.reduce(logs))


def _shares(instance: Instance, jobs: Ints) -> Floats:
    """Divide the draws from tails among these jobs, by their stakes in the cost.

    A job's stake is its least mean, times the weight of the jobs that are fastest on that machine.
    """
    mean = instance.times.mean
    fastest = mean.argmin(axis=0)
    stake = (mean.min(axis=0) * np.bincount(fastest, instance.weights)[fastest])[jobs]
    claim = np.maximum(stake / (OUTSTANDING * np.median(stake)), 1)
    return EVEN / len(jobs) + (1 - EVEN) * claim / claim.sum()


def _tails(times: Times, machine: Ints, job: Ints) -> Floats:
    """Return the share that each tail adds to a pair's mean, with one row a pair.

    A row is zero unless the time is rare: its top 1/16 holds 40 % of the mean, or its top 1/64 half
    of the variance.
    """
    # A tail counts by its time at the start of the next, or a jump between the two would be missed.
    u = np.repeat(np.append(_BODY, 1 - TAILS / 4)[:, None], len(job), axis=1)
    relative = times.quantile(machine, job, u) / times.mean[machine, job]
    body, tail = relative[: len(_BODY)], relative[len(_BODY) :]
    cv2 = np.broadcast_to(times.cv2, times.mean.shape)[machine, job]
    mean_in_tail = body[:-4].sum(axis=0) < 0.6 * 64
    variance_in_tail = ((body[:-1] - 1) ** 2).sum(axis=0) < 32 * cv2
    rare = mean_in_tail | variance_in_tail
    adds = TAILS[:, None] * np.maximum(tail - body[32], 0) * (rare & (cv2 > 1e-12))
    return (adds / np.maximum(adds.sum(axis=0), 1e-300)).T
