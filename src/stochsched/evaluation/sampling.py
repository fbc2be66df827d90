"""How a value is simulated where it cannot be computed, and the random numbers for it."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from stochsched.evaluation.rare_times import RareTimes
from stochsched.model.instance import Instance
from stochsched.model.times import Times
from stochsched.numerics.arrays import Floats

PAPER_RUNS = 10_000
_BLOCK = 2**20


@dataclass(frozen=True)
class Sampling:
    """The settings of a simulation, and the source of its random numbers.

    `plain` asks for the simulation of Bontekoe (2017), even where a better method exists. No result
    depends on the number of `cores`.
    """

    seed: int = 0
    runs: int = 1000
    plain: bool = False
    cores: int = 1

    def uniforms(self, jobs: int, block: int = _BLOCK) -> Iterator[Floats]:
        """Yield a uniform number for each run and job, in blocks of runs.

        Every policy gets the same numbers.
        """
        rng = np.random.default_rng([self.seed, 0])
        block = max(1, min(block, _BLOCK // jobs))
        for done in range(0, self.runs, block):
            yield rng.random((min(block, self.runs - done), jobs))

    def draws(self, instance: Instance, block: int = _BLOCK) -> Iterator[tuple[Floats, Floats]]:
        """Yield the uniform numbers of the runs in blocks, with the weight of each run.

        Unless the sampling is plain, rare long times come more often and weigh less.
        """
        rare = None if self.plain else RareTimes(instance)
        rng = np.random.default_rng([self.seed, 2])
        for u in self.uniforms(instance.jobs, block):
            yield u, rare.favour(u, rng) if rare else np.ones(len(u))

    def simulate(
        self, instance: Instance, run: Callable[[Floats], Floats], block: int = _BLOCK
    ) -> Floats:
        """Call `run` on each block of the `draws`, and join the results.

        `run` returns one row a quantity, and one column a run. The result has one more row, with
        each run's weight.
        """

        def work(u: Floats, weights: Floats) -> Floats:
            return np.vstack([run(u), weights])

        blocks = self.draws(instance, block)
        if self.cores == 1:
            return np.hstack([work(*each) for each in blocks])
        done = []
        under_way = deque[Future[Floats]]()
        with ThreadPoolExecutor(self.cores) as pool:
            for each in blocks:
                under_way.append(pool.submit(work, *each))
                if len(under_way) > self.cores:
                    done.append(under_way.popleft().result())
            return np.hstack([*done, *(future.result() for future in under_way)])

    def choices(self) -> np.random.Generator:
        """Return a generator for a policy's own choices, which tells nothing of the times."""
        return np.random.default_rng([self.seed, 1])


def drawn_times(times: Times, u: Floats) -> Floats:
    """Turn uniform numbers into times, by run, stored row and job.

    A job has one number a run, so it is as lucky on one machine as on another.
    """
    machine, job = np.nonzero(np.isfinite(times.mean))
    drawn = np.full((len(u), *times.mean.shape), np.inf)
    drawn[:, machine, job] = times.quantile(machine, job, u[:, job])
    return drawn


def drawn_factors(times: Times, u: Floats) -> Floats:
    """Return `drawn_times` over the means, with one row for all machines if that will do."""
    if not times.alike:
        return drawn_times(times, u) / np.where(np.isfinite(times.mean), times.mean, 1)
    machine = times.mean.argmin(axis=0)
    job = np.arange(u.shape[1])
    return np.array(times.quantile(machine, job, u) / times.mean[machine, job], order="C")[:, None]
