"""Plans: policies applied to an instance, and the steps of scoring that they all share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stochsched.evaluation.sampling import Sampling
from stochsched.evaluation.undrawn import undrawn_cost
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

# The fewest and the most runs for a makespan alone.
QUICK_RUNS = 10, 1000
# Beyond so many jobs, to look for rare long times takes longer than those runs.
QUICK_RARE_JOBS = 200

# Job, machine, start and end.
Timeline = list[tuple[int, int, float, float]]


class Schedule(NamedTuple):
    """A fixed machine and order for the jobs.

    Job j runs on machine_of[j], by rising `turn`, and starts no earlier than holds[j].
    """

    machine_of: Ints
    turn: Floats | Ints
    holds: Floats

    @property
    def order(self) -> Ints:
        """The jobs, machine by machine, each machine's in the order in which they run."""
        return np.lexsort((self.turn, self.machine_of))

    def queues(self, machines: int) -> list[Ints]:
        """Return the jobs of each machine, in the order in which they run."""
        counts = np.bincount(self.machine_of, minlength=machines)
        return np.split(self.order, counts.cumsum()[:-1])


class Run(NamedTuple):
    """The machine, the start and the end of each job in one run."""

    machine_of: Ints
    starts: Floats
    ends: Floats


class SimulatedRuns(NamedTuple):
    """The results of a simulation. Each array has one entry a run.

    Attributes:
        cost: The total weighted completion time.
        smooth: A stand-in for the cost, with the same expected value and less noise.
        makespan: The end of the last job.
        weight: The run's weight in an average. It is 1 unless rare long times were favoured.
        control: A control variate with mean zero, if the plan has one.
    """

    cost: Floats
    smooth: Floats
    makespan: Floats
    weight: Floats
    control: Floats | None = None


@dataclass(frozen=True)
class Plan(ABC):
    """A policy applied to one instance. Its times and costs are on the instance's clock.

    In its "run at the means", each job takes its mean time, and goes to its likeliest machine.
    """

    instance: Instance

    @abstractmethod
    def run_at_means(self) -> tuple[Ints, Floats]:
        """Return each job's machine and start in the run at the means."""

    @abstractmethod
    def play(self, times: Floats, choices: np.random.Generator) -> Run:
        """Play one run, in which job j takes times[i, j] on machine i.

        One row stands for all machines. The policy still sees only the instance's laws.
        """

    def replay(self, times: Floats, choices: np.random.Generator) -> Floats:
        """Return each job's end in the run that `play` gives."""
        return self.play(times, choices).ends

    @abstractmethod
    def simulate(self, sampling: Sampling) -> SimulatedRuns:
        """Simulate the runs that `sampling` asks for."""

    def run_values(self, runs: SimulatedRuns) -> Floats:
        """Return a number for each run, whose weighted mean estimates the expected cost."""
        return runs.smooth

    def estimate(self, runs: SimulatedRuns) -> Estimate:
        """Estimate the expected cost from simulated runs."""
        return Estimate.from_runs(self.run_values(runs), runs.weight, runs.cost)

    def guarded_estimate(self, runs: SimulatedRuns, sampling: Sampling) -> Estimate:
        """Return the `estimate`, with an error that allows for long times that were not drawn."""
        found = self.estimate(runs)
        if self.instance.deterministic:
            return found
        example = self.example_run(sampling)
        queues, draws = example.queues(self.instance.machines), sampling.draws(self.instance)
        missing = undrawn_cost(self.instance, queues, example.holds, draws)
        # Two standard errors must reach that far.
        return replace(found, stderr=max(found.stderr, missing / 2))

    @property
    def may_draw(self) -> bool:
        """Whether it may make random choices of its own."""
        return False

    def exact_cost(self) -> float | None:
        """Return the expected cost, or None if no exact method applies."""
        if self.instance.deterministic and not self.may_draw:
            return self.cost_at_means()
        return None

    def evaluate(self, sampling: Sampling) -> Estimate:
        """Return the expected cost: exact where possible, else simulated."""
        if sampling.plain:
            return Estimate.from_runs(self.plain_runs(sampling))
        cost = self.exact_cost()
        if cost is not None:
            return Estimate(cost)
        return self.guarded_estimate(self.simulate(sampling), sampling)

    def cost_and_makespan(self, sampling: Sampling) -> tuple[Estimate, Estimate]:
        """Return the expected cost and the expected end of the last job.

        If the cost is simulated, both come from the same runs.
        """
        instance = self.instance
        exact = self.exact_cost()
        if exact is not None:
            if instance.deterministic and not self.may_draw:
                _, _, ends = self._spans()
                return Estimate(exact), Estimate(float(ends.max()))
            few = min(sampling.runs, int(np.clip(self.quick_runs(), *QUICK_RUNS)))
            sampling = replace(sampling, runs=few, plain=instance.jobs > QUICK_RARE_JOBS)
        runs = self.simulate(sampling)
        cost = self.guarded_estimate(runs, sampling) if exact is None else Estimate(exact)
        return cost, Estimate.from_runs(runs.makespan, runs.weight)

    def quick_runs(self) -> float:
        """Return how many runs take no noticeable time."""
        return 100_000 / self.instance.jobs

    def affordable_runs(self) -> float:
        """Return how many runs take a few seconds."""
        instance = self.instance
        if instance.dates is None:
            return 20_000_000 / instance.jobs
        return 2_000_000 / instance.jobs / (1 + instance.machines / 20)

    def realised_costs(self, sampling: Sampling) -> Floats:
        """Return the cost in each run, with no favour for rare long times."""
        return self.simulate(replace(sampling, plain=True)).cost

    def plain_runs(self, sampling: Sampling) -> Floats:
        """Return the cost in each run, simulated as Bontekoe (2017) does."""
        return self.realised_costs(sampling)

    def schedule(self, exact: bool = False) -> Schedule | None:
        """Return the machine and the order of the jobs, or None if runs may differ in them.

        `exact` says that its cost came out exact, so that fixed times leave it only one run.
        """
        if exact and self.instance.dated and self.instance.deterministic:
            return self.schedule_at_means()
        return None

    def schedule_at_means(self) -> Schedule:
        """Return the run at the means as a schedule that starts no job earlier than there."""
        machine_of, starts, ends = self._spans()
        return Schedule(machine_of, np.lexsort((ends, starts)).argsort(), starts)

    def example_run(self, sampling: Sampling) -> Schedule:
        """Return the machines, the order and the starts of a typical run."""
        return self.schedule_at_means()

    def machines(self) -> Ints:
        """Return the machine of each job in the run at the means."""
        return self.run_at_means()[0]

    def cost_at_means(self) -> float:
        """Return the cost of the run at the means."""
        _, _, ends = self._spans()
        return float(self.instance.weights @ ends)

    def timeline(self) -> Timeline:
        """Return the job, machine, start and end of each job in the run at the means."""
        machine_of, starts, ends = (column.tolist() for column in self._spans())
        return list(zip(range(len(starts)), machine_of, starts, ends, strict=True))

    def _taken(self, times: Floats, machine_of: Ints) -> Floats:
        """Return the time of each job on its machine. One row of `times` serves all machines."""
        return times[machine_of % len(times), np.arange(self.instance.jobs)]

    def _spans(self) -> Run:
        """Return the run at the means."""
        machine_of, starts = self.run_at_means()
        return Run(machine_of, starts, starts + self._taken(self.instance.mean, machine_of))
