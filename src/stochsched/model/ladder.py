"""The ladder, on which Greedy's ratio tends to its guarantee ρ(Δ), and its closed forms.

Machines come in classes h = 0, 1, …, of speed B^h, and a job's weight is its work. Each machine
first gets a fixed job that only it can run. Then round g brings equal jobs, with just the work to
raise the classes from g + d on from the load r^(g+d−1) to r^(g+d). Greedy puts them there.

A share θ of a round may also run on its home class g, and takes 1 + Δ times its mean with chance
1/(1 + Δ), or else no time. The rest have fixed times. The rival, `slowest_machines`, runs the first
kind at home and the second on class g + d. See "The ladder" in docs/study/methods.md.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stochsched.errors import InputError
from stochsched.model.instance import Instance
from stochsched.model.limits import MAX_PAIRS
from stochsched.model.staircase import rounds_waited
from stochsched.numerics.arrays import Floats


class Round(NamedTuple):
    """The jobs of one round: how many have a random time, how many a fixed one, and their work."""

    random: int
    fixed: int
    work: float


@dataclass(frozen=True)
class Ladder:
    """The ladders with this Δ, lag d and number of rounds, in the limit of an infinite speed-up B.

    Its costs are those of whole instances, per unit of the machines' total speed.
    """

    delta: float
    lag: int
    rounds: int

    @property
    def random_share(self) -> float:
        """The share θ of a round that has random times. It is 1 from Δ = √5 − 2 on."""
        delta = self.delta
        return delta * (3 + delta) / (1 - delta) if delta < math.sqrt(5) - 2 else 1.0

    @cached_property
    def growth(self) -> float:
        """The factor r by which a round raises the load.

        It is the one at which the rival's jobs fill a class just to the length of a long job.
        """
        low, high = 1.0, 2 ** (1 / self.lag)
        while low < (r := (low + high) / 2) < high:
            lagged, share = r**self.lag, self.random_share
            long_job = (1 + self.delta) * (lagged - 1)
            if long_job * (1 + 1 / r) < share / lagged + 1 - share:
                low = r
            else:
                high = r
        return high

    def greedy_cost(self) -> float:
        """Return the expected cost of the policy `greedy`."""
        return self._first_jobs() + self.rounds * (1 - self.growth**-2) / 2

    def rival_cost(self) -> float:
        """Return the expected cost of the policy `slowest_machines`."""
        r, lag, rounds, share = self.growth, self.lag, self.rounds, self.random_share
        lagged, speed, work = r**lag, 1 - r**-2, 1 - 1 / r
        early = min(rounds, lag)
        # Every job waits for the first job of its machine.
        waiting = share * (early * work / lagged + (r**-early - r**-rounds) / r)
        waiting += (1 - share) * (1 - r**-rounds) / r
        random = rounds * share * work * (lagged - 1) / lagged
        # A round's fixed jobs fill their class up to a level, and end at half of it on average.
        # Beside long jobs that is their length. The last class has the speed of all that follow.
        fixed_work = (1 - share) * work
        levels = (rounds - early) * (1 + self.delta) * (lagged - 1)
        levels += (early - 1) * fixed_work / speed + fixed_work
        return self._first_jobs() + waiting + random + fixed_work * levels / 2

    def digits_of_machines(self) -> int:
        """Return a number below the digits of the number of machines, whatever the speed-up."""
        r = self.growth
        return int(math.log10(1 - r**-2) + (self.rounds + self.lag - 1) * math.log10(2 * r * r))

    def _first_jobs(self) -> float:
        """Return the cost of the jobs that only one machine can run."""
        return 1 + (self.lag - 1) * (1 - self.growth**-2)


@dataclass(frozen=True)
class FiniteLadder:
    """One instance of a `ladder`: that with the whole number `speedup` for B.

    The last class has one machine. Numbers of machines and jobs are rounded to whole ones.
    """

    ladder: Ladder
    speedup: int

    @cached_property
    def machines(self) -> list[int]:
        """The number of machines of each class."""
        r, last = self.ladder.growth, self.ladder.rounds + self.ladder.lag - 1
        counts = [(1 - r**-2) * (r * r * self.speedup) ** (last - h) for h in range(last)]
        return [max(round(count), 1) for count in counts] + [1]

    @cached_property
    def rounds(self) -> list[Round]:
        """The jobs of each round."""
        r, lag, speedup = self.ladder.growth, self.ladder.lag, self.speedup
        rise = (r - 1) * r ** (lag - 1)
        # So many jobs raise a machine of class g + d. With one more, a job would end as early at
        # home. The 1e-6 keeps rounding from deciding that.
        each = math.ceil(rise * speedup**lag / (r**lag - 1) - 1e-6) - 1
        found = []
        for g in range(self.ladder.rounds):
            jobs = each * sum(m * speedup**k for k, m in enumerate(self.machines[g + lag :]))
            random = round(self.ladder.random_share * jobs)
            found.append(Round(random, jobs - random, rise * r**g * speedup ** (g + lag) / each))
        return found

    def instance(self) -> Instance:
        """Build the instance, or raise an InputError if it is too large."""
        lag = self.ladder.lag
        # The first test spares the second a number too large to hold.
        if (
            self.ladder.rounds + lag > math.log(MAX_PAIRS, self.speedup)
            or self._pairs() > MAX_PAIRS
        ):
            raise InputError(
                f"machines × jobs may be at most {MAX_PAIRS:,}, and this ladder has more; choose "
                "fewer rounds, a smaller lag or a smaller speedup."
            )
        of_machine = np.repeat(np.arange(len(self.machines)), self.machines)[:, None]
        speed = float(self.speedup) ** of_machine
        work = [self._first_load(h) * self.speedup**h for h in of_machine.ravel().tolist()]
        allowed = [np.eye(len(work), dtype=bool)]
        cv = [0.0] * len(work)
        for g, (random, fixed, each) in enumerate(self.rounds):
            faster = of_machine >= g + lag
            allowed += [np.tile(faster | (of_machine == g), random), np.tile(faster, fixed)]
            work += [each] * (random + fixed)
            cv += [math.sqrt(self.ladder.delta)] * random + [0.0] * fixed
        mean = np.where(np.hstack(allowed), np.divide(work, speed), np.inf)
        return Instance.from_means(mean, work, distribution="two_point", cv=cv)

    def greedy_cost(self) -> float:
        """Return the expected cost of the policy `greedy`.

        A machine of speed s and load L costs s L²/2, plus half of each job's weight times mean.
        """
        r, lag = self.ladder.growth, self.ladder.lag
        total = 0.0
        for h, count in enumerate(self.machines):
            speed = float(self.speedup) ** h
            load = self._first_load(h)
            own = speed * load**2
            for g in range(h - lag + 1):
                own += (r ** (g + lag) - load) * self.rounds[g].work
                load = r ** (g + lag)
            total += count * (speed * load**2 + own) / 2
        return total

    def rival_cost(self) -> float:
        """Return the expected cost of the policy `slowest_machines`.

        A class runs its first jobs, then round h's random jobs, then round h − d's fixed ones.
        """
        delta, lag, none = self.ladder.delta, self.ladder.lag, Round(0, 0, 1.0)
        total = 0.0
        for h, count in enumerate(self.machines):
            speed, first = float(self.speedup) ** h, self._first_load(h)
            home = self.rounds[h] if h < len(self.rounds) else none
            away = self.rounds[h - lag] if h >= lag else none
            mean, short = home.work / speed, away.work / speed
            long = (1 + delta) * mean
            waits = long * rounds_waited(home.random, count, 1 / (1 + delta))
            total += count * speed * first**2 + home.work * (home.random * (first + mean) + waits)
            if away.fixed:
                long_jobs, chances = _binomial(home.random, 1 / (1 + delta))
                waits = float(chances @ _sum_of_starts(away.fixed, short, count, long_jobs, long))
                total += away.work * (away.fixed * (first + short) + waits)
        return total

    def _first_load(self, h: int) -> float:
        """Return the time of the first job of a machine of class h."""
        return self.ladder.growth ** min(h, self.ladder.lag - 1)

    def _pairs(self) -> int:
        machines = sum(self.machines)
        return machines * (machines + sum(each.random + each.fixed for each in self.rounds))


def ladder_costs(
    delta: float, lag: int, rounds: int, speedup: int | None = None
) -> dict[str, float]:
    """Return the closed forms by the name of the policy. Without `speedup`, they are limits."""
    limit = Ladder(delta, lag, rounds)
    ladder = FiniteLadder(limit, speedup) if speedup else limit
    return dict(zip(LADDER_POLICIES, [ladder.greedy_cost(), ladder.rival_cost()], strict=True))


LADDER_POLICIES = ("greedy", "slowest_machines")


def _binomial(trials: int, chance: float) -> tuple[Floats, Floats]:
    """Return the numbers of successes that have a chance above 1e-20, and their chances."""
    from scipy.special import betainc  # it would slow every start of the workflow

    mean, reach = trials * chance, 5 * math.sqrt(trials)  # by Hoeffding's inequality
    counts = np.arange(max(math.floor(mean - reach), 0), min(mean + reach, trials) + 1.0 - 1e-9)
    at_least = betainc(counts[1:], trials - counts[1:] + 1, chance)
    return counts, -np.diff(at_least, prepend=1, append=0)


def _sum_of_starts(jobs: int, time: float, machines: int, long_jobs: Floats, long: float) -> Floats:
    """Return the sum of the starts of equal jobs, which are listed after so many long jobs."""
    full, busy = np.divmod(long_jobs, machines)
    free = machines - busy
    # The free machines work alone until the busy ones end. From then on they take turns.
    shared = np.maximum(jobs - free * math.ceil(long / time), 0)
    on_busy = shared // machines * busy + np.minimum(shared % machines, busy)
    turns = _turns_waited(jobs - on_busy, free) + _turns_waited(on_busy, np.maximum(busy, 1))
    return long * (jobs * full + on_busy) + time * turns


def _turns_waited(jobs: Floats, machines: Floats) -> Floats:
    """Return Σ ⌊k/machines⌋ over k < jobs."""
    turns, rest = np.divmod(jobs, machines)
    return machines * turns * (turns - 1) / 2 + rest * turns
