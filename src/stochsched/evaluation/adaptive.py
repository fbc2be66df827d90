"""Scoring any adaptive policy by the best method that applies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from stochsched.evaluation.markov import chain_cost
from stochsched.evaluation.plan import Timeline
from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.simulation import controlled, one_run, simulate
from stochsched.evaluation.state import Decide, NeedsHistory, State
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats

PROBES = 30


@dataclass(frozen=True)
class AdaptivePlan:
    """`pure` promises that the same state always gets the same decision; else that is checked."""

    instance: Instance
    decide: Decide
    pure: bool = False

    def evaluate(self, sampling: Sampling) -> Estimate:
        instance = self.instance
        if sampling.plain:
            return Estimate.from_runs(self.plain_runs(sampling))
        if instance.exponential and instance.dates is None:
            cost = chain_cost(instance, self.decide if self.pure else self._probing())
            if cost is not None:
                return Estimate(cost)
        if instance.deterministic and self.pure:
            return Estimate(float(self.plain_runs(replace(sampling, runs=1))[0]))
        runs = simulate(instance, self.decide, sampling)
        if instance.deterministic and np.ptp(runs[0]) == 0:
            return Estimate(float(runs[0, 0]))
        return controlled(runs)

    def plain_runs(self, sampling: Sampling) -> Floats:
        return simulate(self.instance, self.decide, replace(sampling, plain=True))[0]

    def timeline(self) -> Timeline:
        rows: Timeline = []

        def noting(state: State) -> Mapping[int, int]:
            starts, now = self.decide(state), state.time
            rows.extend((int(j), int(i), now, now + mean[i, j]) for i, j in starts.items())
            return starts

        mean = self.instance.mean
        one_run(self.instance, noting, mean, Sampling().choices())
        return rows

    def _probing(self) -> Decide:
        """Asks again in every state, and often in the first few, where a coin could hide."""
        asked = count(1)

        def decide(state: State) -> Mapping[int, int]:
            answers = [
                self.decide(State(self.instance, state.waiting.copy(), state.running.copy()))
                for _ in range(2 + PROBES // next(asked))
            ]
            if isinstance(answers[0], Mapping) and answers.count(answers[0]) < len(answers):
                raise NeedsHistory
            return answers[0]

        return decide
