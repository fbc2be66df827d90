"""The instance families of readings.yaml."""

import numpy as np
from numpy.random import Generator

from stochsched import Instance


def means_to_5(rng: Generator, machines: int, jobs: int) -> Instance:
    return Instance.from_means(rng.integers(1, 6, jobs), machines=machines)


def rates(rng: Generator, machines: int, jobs: int) -> Instance:
    return Instance.from_means(1 / rng.integers(1, 11, jobs), machines=machines)


def sorted_arrival(rng: Generator, machines: int, jobs: int) -> Instance:
    return Instance.from_means(np.sort(rng.integers(1, 11, jobs)), machines=machines)


def one_mean(rng: Generator, machines: int, jobs: int) -> Instance:
    return Instance.from_means(np.full(jobs, rng.integers(1, 11)), machines=machines)


def machine_means(rng: Generator, machines: int, jobs: int) -> Instance:
    return Instance.from_means(np.repeat(rng.integers(1, 11, (machines, 1)), jobs, axis=1))
