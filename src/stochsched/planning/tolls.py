"""Tolls: what a machine's time is worth to the jobs still to come, judged by the past alone.

A job of mean μ on machine i delays whatever arrives there meanwhile. The weight that the machine
has lately held stands for that, so the job pays toll_i · μ. `WINDOW` and the ramp count arrivals
per machine. See "Tolls" in docs/study/methods.md.
"""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Floats
from stochsched.numerics.compiled import inner

# A machine's full toll is this times the weight that it has held.
RATE = 1.0
# Under full tolls this part of a delay is ignored: a waiting job may yet take any free machine.
DELAY_DISCOUNT = 0.5
# The weight held is averaged over so many arrivals.
WINDOW = 60
# A few arrivals are no stream yet, so tolls start after the first and are full after the second.
RAMP_START, RAMP_END = 2, 5
# After so many usual gaps without an arrival the stream has ended, and the toll with it.
QUIET_GAPS = 10


class Stream(NamedTuple):
    """Moving averages over the jobs that have arrived. All fields but `held` hold one number.

    Attributes:
        held: Each machine's average weight, running or planned.
        arrivals: The number of arrivals after the first moment.
        last: The time of the latest arrival, or -1.
        gap: The average time between two moments of arrival.
    """

    held: Floats
    arrivals: Floats
    last: Floats
    gap: Floats


def new_stream(machines: int) -> Stream:
    """Return a stream in which nothing has arrived."""
    return Stream(np.zeros(machines), np.zeros(1), np.full(1, -1.0), np.zeros(1))


@inner
def forget(stream: Stream) -> None:
    """Reset the stream for a new run."""
    stream.arrivals[0] = 0.0
    stream.last[0] = -1.0


@inner
def observe(stream: Stream, now: float, jobs: int, weights: Floats) -> None:
    """Update the averages: so many jobs have just arrived, and the machines hold these weights.

    A batch counts as one job a machine at most, since it says little of what is to come.
    """
    machines = len(weights)
    if 0 <= stream.last[0] < now:
        counted = min(jobs, machines)
        stream.arrivals[0] += counted
        share = counted / min(stream.arrivals[0], WINDOW * machines)
        stream.gap[0] += share * (now - stream.last[0] - stream.gap[0])
        for i in range(machines):
            stream.held[i] = (1 - share) * stream.held[i] + share * weights[i]
    stream.last[0] = now


@inner
def strength(stream: Stream, now: float) -> float:
    """Return how far the tolls apply now, from 0 to 1."""
    if now - stream.last[0] > QUIET_GAPS * stream.gap[0]:
        return 0.0
    ramp = (stream.arrivals[0] / len(stream.held) - RAMP_START) / (RAMP_END - RAMP_START)
    return min(max(ramp, 0.0), 1.0)
