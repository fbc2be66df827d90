"""Drawing rare long times more often, with a weight for each run that undoes the favour.

A run is plain, or sends about one or about three jobs into their upper tails. Its weight is the
plain density over that of this mixture, so it is never above 3.
"""

import numpy as np

from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats, Ints

# The chances of the tails. The last is below that of any two-point time that is allowed.
TAILS = 4.0 ** -np.arange(1, 22)
SENT = np.array([0, 1, 3])
_BODY = (np.arange(64) + 0.5) / 64


class RareTimes:
    """`mix[k]` says how job `jobs[k]` chooses among the tails: by what each adds to its mean."""

    def __init__(self, times: Times) -> None:
        count = times.mean.shape[1]
        mix = np.zeros((count, len(TAILS)))
        if times.laws not in (("exponential",), ("deterministic",)):
            spread = np.where(np.isfinite(times.mean), times.cv2, -1)
            job = np.arange(1 if times.alike else count)
            for machine in (times.mean.argmin(axis=0), spread.argmax(axis=0)):
                mix += _tails(times, machine[job], job)
        self.jobs = np.flatnonzero(mix.any(axis=1))
        self.mix = mix[self.jobs] / mix[self.jobs].sum(axis=1, keepdims=True)

    def favour(self, u: Floats, rng: np.random.Generator) -> Floats:
        """Change these uniform numbers, one row a run, and give each run's weight."""
        if not (count := len(self.jobs)):
            return np.ones(len(u))
        rates = np.minimum(SENT / count, 0.6)
        # Drawn run by run, so that the size of a block changes nothing.
        coins = rng.random((len(u), 2 * count + 1))
        run, k = np.nonzero(coins[:, :count] < rates[(3 * coins[:, -1:]).astype(int)])
        tail = (self.mix[k].cumsum(axis=1)[:, :-1] < coins[run, count + k, None]).sum(axis=1)
        u[run, self.jobs[k]] = 1 - np.maximum(TAILS[tail] * (1 - u[run, self.jobs[k]]), 2.0**-50)
        within = np.searchsorted(-TAILS, u[:, self.jobs] - 1, "right")
        density = np.pad((self.mix / TAILS).cumsum(axis=1), ((0, 0), (1, 0)))
        favoured = density[np.arange(count), within]
        logs = [np.log1p(rate * (favoured - 1)).sum(axis=1) for rate in rates]
        return len(rates) * np.exp(-np.logaddexp.reduce(logs))


def _tails(times: Times, machine: Ints, job: Ints) -> Floats:
    """Zero unless the top 1/16 holds 40 % of the mean, or the top 1/64 half of the variance."""
    # A tail counts by its time at the start of the next, or a jump between the two would be missed.
    u = np.repeat(np.append(_BODY, 1 - TAILS / 4)[:, None], len(job), axis=1)
    relative = times.quantile(machine, job, u) / times.mean[machine, job]
    body, tail = relative[: len(_BODY)], relative[len(_BODY) :]
    cv2 = np.broadcast_to(times.cv2, times.mean.shape)[machine, job]
    rare = (body[:-4].sum(axis=0) < 0.6 * 64) | (((body[:-1] - 1) ** 2).sum(axis=0) < 32 * cv2)
    adds = TAILS[:, None] * np.maximum(tail - body[32], 0) * (rare & (cv2 > 1e-12))
    return (adds / np.maximum(adds.sum(axis=0), 1e-300)).T
