"""The jobs as an online policy meets them."""

from typing import NamedTuple

import numpy as np

from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints


class Arrivals(NamedTuple):
    """The jobs of an instance in the form that online kernels read, on the instance's clock.

    They come in `order`, job j at known[j]. `mean` and `ready`, the release dates, have one row a
    job, with one entry a machine or one for all.
    """

    order: Ints
    known: Floats
    weights: Floats
    mean: Floats
    ready: Floats


def arrivals(instance: Instance) -> Arrivals:
    """Return the jobs of an instance, to arrive by date and then by index."""
    dates = np.zeros((1, instance.jobs)) if instance.dates is None else instance.dates
    return Arrivals(
        order=np.argsort(instance.known, kind="stable"),
        known=instance.known.copy(),
        weights=instance.weights.copy(),
        mean=instance.times.mean.T.copy(),
        ready=dates.T.copy(),
    )
